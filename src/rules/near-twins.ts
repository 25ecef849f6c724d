import { issuerKey } from './identifiers.js'
import { rememberingLast } from './memo.js'

// Near twins are different issuers whose identifiers people take for the same.

const QUALIFIED_INDY = /^did:indy:.+:([1-9A-HJ-NP-Za-km-z]{21,22})$/

/** What an issuer's key shares with those of its near twins. */
export const nearKey: (key: string) => string = /* @__PURE__ */ rememberingLast(withoutVariation)

function withoutVariation(key: string): string {
  if (key.startsWith('did:web:')) return key.replace(/^(did:web:[^:%]*[^:%.])\.+(?=$|[:%])/, '$1')
  const [, host, rest = ''] = /^https:\/\/([^/?#]*)(.*)$/.exec(key) ?? []
  if (host === undefined) return QUALIFIED_INDY.exec(key)?.[1] ?? key
  return `https://${host.toLowerCase().replace(/\.(?=$|:)/, '')}${rest.replace(/\/$/, '')}`
}

/** Equal spellings count too. Two named ledgers do not, as no one takes those for one. */
export function areNear(first: string, second: string): boolean {
  const [a, b] = [issuerKey(first), issuerKey(second)]
  if (a === undefined || b === undefined || nearKey(a) !== nearKey(b)) return false
  return a === b || !QUALIFIED_INDY.test(a) || !QUALIFIED_INDY.test(b)
}
