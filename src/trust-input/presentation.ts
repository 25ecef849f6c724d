import { messageOf } from '../rules/errors.js'
import { isObject, isSameJson, type JsonObject } from '../rules/json.js'
import { listAt, optional } from '../rules/members.js'
import { hasWildcard } from '../rules/questions.js'
import { TrustInputError } from './errors.js'
import { decodeJwt } from './jws.js'
import {
  anonCredsQuestion,
  isAnonCredsProof,
  w3cAnonCredsQuestion,
} from './presentations/anoncreds.js'
import { checkContexts, refuseHiddenMembers } from './presentations/json-ld.js'
import { credentialIn, isSdJwt, presentationIn, sdJwtQuestion } from './presentations/jwt.js'
import { proofsOf, typeQuestions, typesOf } from './presentations/w3c.js'
import type { QueryOptions, TrustQuestion } from './question.js'

// What a presentation says of its issuers. Only what a signature binds is read, in the one format
// that its outer shape gives. Whatever could be read two ways is refused.

export interface PresentationOptions extends QueryOptions {
  /** The remote JSON-LD contexts that you accept. Without it, any. */
  contexts?: string[] | undefined
  /** By the id of an AnonCreds definition, its schema as you resolved it. */
  definitions?: Record<string, { schemaId: string }> | undefined
}

type Options = Pick<PresentationOptions, 'contexts' | 'definitions'>

const MAX_DEPTH = 4
const ENVELOPES = ['EnvelopedVerifiableCredential', 'EnvelopedVerifiablePresentation']

/** The JWT in a VC 2.0 envelope. The envelope itself is not signed, so it may say nothing more. */
function envelopedIn(object: JsonObject): string | undefined {
  const types = [object.type].flat()
  if (!types.some((type) => ENVELOPES.includes(String(type)))) return undefined
  const { '@context': context, type, id, ...others } = object
  const jwt = /^data:application\/[\w+.-]+[,;]([\w.~-]+)$/.exec(String(id))?.[1]
  if (jwt && types.length === 1 && Object.keys(others).length === 0) return jwt
  throw new Error('an envelope must hold a JWT in a data: URL, and nothing else')
}

/** The JWT that a decoded one came from. The copy beside it is not signed. */
function decodedFrom(object: JsonObject): string | undefined {
  const [proof, ...others] = proofsOf(object)
  if (![proof, ...others].some((each) => each && ('jwt' in each || each.type === 'JwtProof2020')))
    return undefined
  if (proof?.type === 'JwtProof2020' && typeof proof.jwt === 'string' && others.length === 0)
    return proof.jwt
  throw new Error('it has a JWT proof beside another, or without its JWT')
}

function inJwt(jwt: string, options: Options, depth: number): TrustQuestion[] {
  if (isSdJwt(jwt)) return [sdJwtQuestion(jwt)]
  const decoded = decodeJwt(jwt)
  const presentation = presentationIn(decoded)
  return presentation
    ? inCredentials(presentation, options, depth)
    : typeQuestions(credentialIn(decoded), 'jwt')
}

function inCredentials(presentation: JsonObject, options: Options, depth: number): TrustQuestion[] {
  return [presentation.verifiableCredential ?? []]
    .flat()
    .flatMap((each) => read(each, options, depth + 1))
}

function isPresentation(object: JsonObject): boolean {
  const types = [object.type].flat()
  const holdsCredentials =
    'verifiableCredential' in object || types.includes('VerifiablePresentation')
  if (
    holdsCredentials &&
    (types.includes('VerifiableCredential') || 'credentialSubject' in object)
  ) {
    throw new Error('it is both a credential and a presentation')
  }
  return holdsCredentials
}

function inDecoded(
  object: JsonObject,
  jwt: string,
  options: Options,
  depth: number,
): TrustQuestion[] {
  const signed = inJwt(jwt, options, depth)
  const shown = isPresentation(object)
    ? inCredentials(object, options, depth)
    : typeQuestions(object, 'jwt')
  const sorted = (questions: TrustQuestion[]): string[] =>
    questions
      .map(
        ({ issuer, credentialId, format }) => `${issuer.split('#')[0]} ${credentialId} ${format}`,
      )
      .sort()
  if (isSameJson(sorted(signed), sorted(shown))) return signed
  throw new Error('a decoded JWT differs from the JWT in its proof')
}

function inLinkedData(object: JsonObject, options: Options, depth: number): TrustQuestion[] {
  const isAnonCreds = proofsOf(object).some(isAnonCredsProof)
  if (isPresentation(object)) {
    refuseHiddenMembers(object)
    const questions = inCredentials(object, options, depth)
    if (!isAnonCreds || questions.every((each) => each.format === 'anoncreds')) return questions
    throw new Error('its proof is AnonCreds, and that of a credential is not')
  }
  if (depth === 0 && !typesOf(object).includes('VerifiableCredential')) return []
  if (isAnonCreds) return [w3cAnonCredsQuestion(object, options.definitions)]
  checkContexts(object, optional(listAt, 'contexts', options.contexts))
  return typeQuestions(object, 'json-ld')
}

function read(value: unknown, options: Options, depth: number): TrustQuestion[] {
  if (depth > MAX_DEPTH) throw new Error('it is nested too deeply')
  if (typeof value === 'string') return inJwt(value.trim(), options, depth)
  if (!isObject(value)) throw new Error('it is neither an object nor a JWT')
  // Credo's classes give their wire form as `encoded`. A member of that name could be anyone's.
  if (!Object.hasOwn(value, 'encoded') && value.encoded)
    return read(value.encoded, options, depth + 1)

  const isW3c = ['@context', 'type', 'verifiableCredential'].some((name) => name in value)
  if (depth === 0 && 'identifiers' in value) {
    // Only one of the two was verified, and there is no telling which.
    if (isW3c) throw new Error('it is both AnonCreds and W3C')
    return listAt('identifiers', value.identifiers).map((each) =>
      anonCredsQuestion(each, options.definitions),
    )
  }
  // An SD-JWT VC as Credo hands it over.
  if (!isW3c && !('proof' in value) && typeof value.compact === 'string')
    return [sdJwtQuestion(value.compact)]
  const [enveloped, decoded] = [envelopedIn(value), decodedFrom(value)]
  if (enveloped !== undefined) return inJwt(enveloped, options, depth)
  if (decoded !== undefined) return inDecoded(value, decoded, options, depth)
  return isW3c || depth > 0 ? inLinkedData(value, options, depth) : []
}

/** It checks no signature: verify the presentation first. */
export function questionsIn(presentation: unknown, options: Options): TrustQuestion[] {
  try {
    const questions = read(presentation, options, 0)
    if (questions.length === 0) throw new Error('it holds no credential')
    // A credential's author could have written "*" as its issuer or type.
    if (questions.some(hasWildcard)) throw new Error('an identifier in it holds a *')
    return questions
  } catch (cause) {
    const message = `the presentation cannot be checked: ${messageOf(cause)}`
    throw new TrustInputError('invalid-question', message, { cause })
  }
}
