import { domainToASCII } from 'node:url'

const LOCAL_PART = /^[\w!#$&'*+/=?^`{|}~-]+(\.[\w!#$&'*+/=?^`{|}~-]+)*$/
const DOMAIN = /^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]{0,62}$/

/**
 * The one plain address that the text is, with its domain in lower case; or undefined. Nothing
 * that could start another header or name another recipient gets through.
 */
export function parseAddress(text: string): string | undefined {
  const [, local = '', typed = ''] =
    /^([^@\s]{1,64})@([\p{L}\p{M}\p{N}.-]{1,253})$/u.exec(text.trim()) ?? []
  const domain = domainToASCII(typed)
  // "=?" would start an encoded word, which a mail program may show as some other address.
  const isPlain = LOCAL_PART.test(local) && !local.includes('=?') && DOMAIN.test(domain)
  return isPlain && local.length + domain.length < 254 ? `${local}@${domain}` : undefined
}

/** Spellings that usually reach one mailbox, for counting the mail it is sent. */
export function mailboxOf(address: string): string {
  return address
    .toLowerCase()
    .replace(/\+[^@]*/, '')
    .replace(/\.(?=.*@)/g, '')
}
