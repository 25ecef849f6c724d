import { decodeJwt } from 'jose'
import { z } from 'zod'
import { messageOf, parseFields } from '../rules/errors.js'
import { credentialName, publisherOf } from '../rules/identifiers.js'
import { isObject } from '../rules/json.js'
import type { TrustQuestion } from './answer.js'
import { TrustInputError } from './errors.js'

/** One thing a presentation claims about an issuer. */
export interface PresentedCredential extends TrustQuestion {
  /** Asked about as well, and decisive only if the registry does not know the definition. */
  schemaId?: string
}

const anonCredsProof = z.object({
  identifiers: z.array(z.object({ schema_id: z.string(), cred_def_id: z.string() })),
})

const names = z.union([z.string(), z.array(z.string())], 'must be a name or a list of names')
const party = z.union(
  [z.string(), z.object({ id: z.string() }).transform(({ id }) => id)],
  'must be an identifier',
)
const w3cCredential = z.object({ issuer: party, type: names })

function anonCredsClaims(presentation: unknown): PresentedCredential[] {
  return parseFields(anonCredsProof, presentation).identifiers.map((each) => {
    const issuer = publisherOf(each.cred_def_id)
    if (!issuer || credentialName(each.cred_def_id)?.indy?.kind === 'schema') {
      throw new Error('a cred_def_id does not show its issuer; use query() and name the issuer')
    }
    return { issuer, credentialId: each.cred_def_id, schemaId: each.schema_id, format: 'anoncreds' }
  })
}

/** Every type counts: an issuer trusted for one must not be able to add another beside it. */
function typeClaims(credential: unknown, format: string): PresentedCredential[] {
  const { issuer, type } = parseFields(w3cCredential, credential, 'credential')
  const specific = [type].flat().filter((name) => name !== 'VerifiableCredential')
  const types = specific.length > 0 ? specific : ['VerifiableCredential']
  return types.map((credentialId) => ({ issuer, credentialId, format }))
}

function credentialClaims(credential: unknown): PresentedCredential[] {
  if (typeof credential !== 'string') return typeClaims(credential, 'json-ld')
  const payload = decodeJwt(credential)
  const inner = isObject(payload.vc) ? payload.vc : payload
  const issuer = party.safeParse(inner.issuer).data ?? payload.iss
  if (issuer !== (payload.iss ?? issuer)) throw new Error('a JWT names two different issuers')
  return typeClaims({ issuer, type: inner.type }, 'jwt')
}

function claimsIn(presentation: unknown): PresentedCredential[] {
  if (typeof presentation === 'string') {
    const payload = decodeJwt(presentation)
    return w3cClaims(payload.vp ?? payload)
  }
  if (!isObject(presentation)) throw new Error('it is neither an object nor a JWT')
  // Credo's presentation classes give their wire form as `encoded`.
  if (!Object.hasOwn(presentation, 'encoded') && presentation.encoded) {
    return claimsIn(presentation.encoded)
  }
  if (!('identifiers' in presentation)) return w3cClaims(presentation)
  // Only one of the two was verified, and there is no telling which.
  if ('verifiableCredential' in presentation) throw new Error('it is both AnonCreds and W3C')
  return anonCredsClaims(presentation)
}

function w3cClaims(presentation: unknown): PresentedCredential[] {
  const credentials = isObject(presentation) ? presentation.verifiableCredential : undefined
  return [credentials ?? []].flat().flatMap(credentialClaims)
}

/** What a presentation claims. It checks no signature: verify the presentation first. */
export function claimsOf(presentation: unknown): PresentedCredential[] {
  try {
    const claims = claimsIn(presentation)
    if (claims.length === 0) throw new Error('it holds no credential')
    return claims
  } catch (cause) {
    const message = `the presentation cannot be checked: ${messageOf(cause)}`
    throw new TrustInputError('invalid-question', message, { cause })
  }
}
