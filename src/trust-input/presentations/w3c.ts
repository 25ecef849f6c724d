import { isObject, type JsonObject } from '../../rules/json.js'
import { textAt } from '../../rules/members.js'
import type { TrustQuestion } from '../question.js'

// The members that W3C credentials share, however they are signed.

export function proofsOf({ proof }: JsonObject): JsonObject[] {
  return [proof].flat().filter(isObject)
}

export function typesOf({ type }: JsonObject): string[] {
  return [type].flat().map((name) => textAt('type', name))
}

export function issuerOf({ issuer }: JsonObject): string {
  return textAt('issuer', isObject(issuer) ? issuer.id : issuer)
}

/** Every type counts: an issuer trusted for one must not be able to add another beside it. */
export function typeQuestions(credential: JsonObject, format: string): TrustQuestion[] {
  const issuer = issuerOf(credential)
  const specific = typesOf(credential).filter((name) => name !== 'VerifiableCredential')
  const types = specific.length > 0 ? specific : ['VerifiableCredential']
  return types.map((credentialId) => ({ issuer, credentialId, format }))
}
