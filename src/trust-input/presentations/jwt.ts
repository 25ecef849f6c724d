import { sha256 } from '@noble/hashes/sha2.js'
import { base64urlnopad } from '@scure/base'
import { issuerKey } from '../../rules/identifiers.js'
import type { JsonObject } from '../../rules/json.js'
import { objectAt, textAt } from '../../rules/members.js'
import { bytesOf, decodeJwt, type Jwt, jsonIn } from '../jws.js'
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

/** The names that disclosures add to the payload itself. With an unknown digest, all that they might. */
function disclosedAtTop(
  { _sd: digests, _sd_alg: algorithm = 'sha-256' }: JsonObject,
  disclosures: string[],
): unknown[] {
  const isAtTop = (text: string): boolean =>
    algorithm !== 'sha-256' ||
    [digests].flat().includes(base64urlnopad.encode(sha256(bytesOf(text))))
  return disclosures
    .filter(isAtTop)
    .map(jsonIn)
    .flatMap((each) => (Array.isArray(each) && each.length === 3 ? [each[1]] : []))
}

/** An issuer may put any other claim in one, so no other is read. */
export function sdJwtQuestion(compact: string): TrustQuestion {
  const [signed = '', ...disclosures] = compact.split('~')
  const jwt = decodeJwt(signed)
  if (!/^(dc|vc)\+sd-jwt$/.test(typOf(jwt.header)))
    throw new Error('an SD-JWT must have the typ dc+sd-jwt')
  const disclosed = disclosedAtTop(jwt.payload, disclosures)
  const second = disclosed.find((name) => name === 'iss' || name === 'vct')
  if (second) throw new Error(`an SD-JWT discloses a second ${second}`)
  // W3C's own SD-JWTs have this typ too, and their holders can hide a type.
  if (
    typOf(jwt.header) === 'vc+sd-jwt' &&
    [...Object.keys(jwt.payload), ...disclosed].includes('@context')
  ) {
    throw new Error('a W3C credential signed as an SD-JWT is not supported')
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
