import ipaddr from 'ipaddr.js'

export const LOOPBACK = ['127.0.0.0/8', '::1/128']
export const ANYWHERE = ['0.0.0.0/0', '::/0']

const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3')

export function isRange(text: string): boolean {
  return ipaddr.isValidCIDR(text)
}

/** Whether a request may go to an IP address: it is public, or in one of the `allowed` ranges. */
export function isAllowedAddress(text: string, allowed: readonly string[]): boolean {
  if (!ipaddr.isValid(text)) return false
  const address = ipaddr.process(text)
  const isPublic =
    address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(GLOBAL_IPV6))
  return (
    isPublic ||
    allowed.some((each) => {
      const range = ipaddr.parseCIDR(each)
      return range[0].kind() === address.kind() && address.match(range)
    })
  )
}

export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '')
}

export function isLoopbackUrl(url: string): boolean {
  const host = hostOf(new URL(url)).toLowerCase()
  if (host === 'localhost' || host.endsWith('.localhost')) return true
  return ipaddr.isValid(host) && ipaddr.process(host).range() === 'loopback'
}
