import { DAY, type Instant, iso } from '../../rules/instants.js'
import type { EmailClaim, StatusEntry } from '../format.js'

/** Each issuer publishes a schema of its own under this name, which is also the framework's id for them all. */
export const SCHEMA_NAME = 'VerifiedEmailAnonCreds'
export const REVEALED = ['email', 'issued_at', 'expires_at', 'revocation_id'] as const
/** The day of `expires_at` as a number, since a predicate compares 32-bit integers. */
export const EXPIRY = 'expires_dateint'

export const SCHEMA = { name: SCHEMA_NAME, version: '1.0', attrNames: [...REVEALED, EXPIRY] }

export function dateInt(instant: Instant): number {
  return Number(iso(instant).slice(0, 10).replaceAll('-', ''))
}

/** A credential expires as a day begins, so that its two expiries say the same. */
export function expiryOf({ expiresAt }: EmailClaim): Instant {
  return expiresAt - (expiresAt % DAY)
}

/** As Aries RFC 0721 names a credential. */
export function revocationIdOf({ registryId, index }: StatusEntry): string {
  return `${registryId}::${index}`
}

export function statusIn(revocationId: string): StatusEntry | undefined {
  const [, registryId, index] = /^(.+)::(0|[1-9]\d{0,8})$/.exec(revocationId) ?? []
  return registryId === undefined ? undefined : { registryId, index: Number(index) }
}

export function valuesOf(claim: EmailClaim): Record<string, string> {
  return {
    email: claim.email,
    issued_at: iso(claim.issuedAt),
    expires_at: iso(claim.expiresAt),
    revocation_id: claim.status ? revocationIdOf(claim.status) : '',
    [EXPIRY]: String(dateInt(claim.expiresAt)),
  }
}
