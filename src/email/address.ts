import { domainToASCII } from 'node:url'

const LOCAL_PART = /^[\w!#$&'*+/=?^`{|}~-]+(\.[\w!#$&'*+/=?^`{|}~-]+)*$/
const DOMAIN = /^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]{0,62}$/

const MAX_TYPED_LENGTH = 1000
const UNSEEN = '[\\s\\p{Default_Ignorable_Code_Point}]'
const UNSEEN_AT_ENDS = new RegExp(`^${UNSEEN}+|${UNSEEN}+$`, 'gu')
const SEPARATORS = new RegExp(`${UNSEEN}|\\p{Pd}`, 'gu')

/** Copying from a mail or a contact card brings direction marks and zero-width characters along. */
function trimmed(text: string): string {
  return text.length > MAX_TYPED_LENGTH ? '' : text.replace(UNSEEN_AT_ENDS, '')
}

/** The digits of what could be a code, however it was spaced; or undefined. */
export function parseCode(text: string): string | undefined {
  return /^\d{4,12}$/.exec(text.replace(SEPARATORS, ''))?.[0]
}

/**
 * The one plain address that the text is, with its domain in lower case; or undefined. Nothing
 * that could start another header or name another recipient gets through.
 */
export function parseAddress(text: string): string | undefined {
  const [, local = '', typed = ''] =
    /^([^@\s]{1,64})@([\p{L}\p{M}\p{N}.-]{1,253})$/u.exec(trimmed(text)) ?? []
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
