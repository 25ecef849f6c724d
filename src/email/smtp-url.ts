import { isLoopbackUrl } from '../network/address-rule.js'
import { quote, RegistryError } from '../rules/errors.js'

export interface SmtpOptions {
  host: string
  port: number | undefined
  secure: boolean
  auth: { user: string; pass: string } | undefined
  requireTLS: boolean
  ignoreTLS: boolean
  tls: { rejectUnauthorized: boolean; servername: string | undefined }
}

function badUrl(complaint: string): RegistryError {
  return new RegistryError('invalid', 'bad-setting', `TRUST_REGISTRY_SMTP_URL ${complaint}`)
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part)
  } catch {
    throw badUrl('has a bare % in its user name or password; write it as %25')
  }
}

/** The connection that the URL asks for, and a remark on each option that has no effect. */
export function readSmtpUrl(text: string): { options: SmtpOptions; ignored: string[] } {
  const url = /^smtps?:\/\/./.test(text) && URL.canParse(text) ? new URL(text) : undefined
  // A bare # / or ? ends the password early, and the rest would be taken for the host.
  if (!url || (url.pathname + url.search + url.hash).includes('@')) {
    throw badUrl('must be an smtp:// or smtps:// URL, with # / ? in a password as %23 %2F %3F')
  }
  const unread = new Map(url.searchParams)
  const take = (name: string): string | undefined => {
    const value = unread.get(name)
    unread.delete(name)
    return value
  }
  const flag = (name: string): boolean | undefined => {
    const value = take(name)
    if (value === undefined) return undefined
    if (/^(true|1|false|0)$/i.test(value)) return /^(true|1)$/i.test(value)
    throw badUrl(`needs true or false for ${name}`)
  }

  // The mail holds a secret. On loopback no one can overhear it, and no certificate is for that name.
  const isLocal = isLoopbackUrl(text)
  const secure = url.protocol === 'smtps:'
  const requireTLS = flag('requireTLS') || !isLocal
  const options = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || undefined,
    secure,
    auth: url.username ? { user: decoded(url.username), pass: decoded(url.password) } : undefined,
    requireTLS,
    ignoreTLS: !requireTLS && flag('ignoreTLS') === true,
    tls: {
      rejectUnauthorized: !isLocal || (flag('tls.rejectUnauthorized') ?? secure),
      servername: take('tls.servername'),
    },
  }
  const ignored = [...unread.keys()].map((name) => `the SMTP option ${quote(name)} is ignored here`)
  return { options, ignored }
}
