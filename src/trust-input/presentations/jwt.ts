import { issuerKey } from '../../rules/identifiers.js'
import type { JsonObject } from '../../rules/json.js'
import { objectAt, textAt } from '../../rules/members.js'
import { decodeJwt, type Jwt, jsonIn } from '../jws.js'
import type { TrustQuestion } from '../question.js'
import { issuerOf, typesOf } from './w3c.js'

const CREDENTIAL_MEMBERS = ['type', 'issuer', 'credentialSubject']

function typOf({ typ }: JsonObject): string {
  return String(typ)
    .toLowerCase()
    .replace(/^application\//, '')
}

/** Libraries differ in which name they check the signature against, so all must be of one party. */
function oneIssuer({ header: { kid }, payload: { iss } }: Jwt, named?: string): string {
  const issuer = named ?? textAt('iss', iss)
  const others = [
    iss,
    typeof kid === 'string' && kid.startsWith('did:') ? kid.split('?')[0] : undefined,
  ]
  const keyOf = (name: unknown): unknown => (typeof name === 'string' && issuerKey(name)) || name
  if (others.every((name) => name === undefined || keyOf(name) === keyOf(issuer))) return issuer
  throw new Error('a JWT names two different issuers')
}

/** Its `typ` is signed, and the `~` after it is not, so either makes it one. */
export function isSdJwt(text: string): boolean {
  return text.includes('~') || typOf(decodeJwt(text).header).endsWith('sd-jwt')
}

/** An issuer may put any other claim in one, so no other is read. */
export function sdJwtQuestion(compact: string): TrustQuestion {
  const [signed = '', ...disclosures] = compact.split('~')
  const jwt = decodeJwt(signed)
  if (!/^(dc|vc)\+sd-jwt$/.test(typOf(jwt.header)))
    throw new Error('an SD-JWT must have the typ dc+sd-jwt')
  for (const disclosure of disclosures.map(jsonIn)) {
    const name = Array.isArray(disclosure) && disclosure.length === 3 && disclosure[1]
    if (name === 'iss' || name === 'vct') throw new Error(`an SD-JWT discloses a second ${name}`)
  }
  return {
    issuer: oneIssuer(jwt),
    credentialId: textAt('vct', jwt.payload.vct),
    format: 'dc+sd-jwt',
  }
}

/** The presentation in a JWT, of VC 1.1 or 2.0; or undefined if it is a credential. */
export function presentationIn({ header, payload }: Jwt): JsonObject | undefined {
  const [hasVp, hasList] = ['vp' in payload, 'verifiableCredential' in payload]
  if (hasVp && hasList) throw new Error('a JWT has both vp and verifiableCredential')
  if (!hasVp && !hasList && !typOf(header).startsWith('vp+')) return undefined
  const isCredential =
    ['vc', 'vct', 'credentialSubject'].some((name) => name in payload) ||
    [payload.type].flat().includes('VerifiableCredential') ||
    typOf(header).startsWith('vc+')
  if (isCredential) throw new Error('a JWT is both a credential and a presentation')
  return hasVp ? objectAt('vp', payload.vp) : payload
}

/** The credential in a JWT, of VC 1.1 or 2.0, with its one issuer. */
export function credentialIn(jwt: Jwt): JsonObject {
  const { payload } = jwt
  if ('vc' in payload && CREDENTIAL_MEMBERS.some((name) => name in payload)) {
    throw new Error('a JWT has both vc and credential members of its own')
  }
  const credential = 'vc' in payload ? objectAt('vc', payload.vc) : payload
  if (credential.type === undefined || typesOf(credential).includes('VerifiablePresentation')) {
    throw new Error('it holds no credential')
  }
  const named = credential.issuer === undefined ? undefined : issuerOf(credential)
  return { issuer: oneIssuer(jwt, named), type: credential.type }
}
