import { decode } from '@msgpack/msgpack'
import { credentialName, publisherOf } from '../../rules/identifiers.js'
import type { JsonObject } from '../../rules/json.js'
import { listAt, objectAt, textAt } from '../../rules/members.js'
import { decodeBase64 } from '../jws.js'
import type { TrustQuestion } from '../question.js'
import { proofsOf } from './w3c.js'

// An AnonCreds proof binds its definition and nothing else: the holder can edit the schema's id
// and, in W3C form, the types and the issuer.

type Definitions = Record<string, { schemaId: string }> | undefined

/** From the `cred_def_id` and `schema_id` of one sub-proof. */
export function anonCredsQuestion(identifiers: unknown, definitions: Definitions): TrustQuestion {
  const { cred_def_id: id, schema_id: claimed } = objectAt('identifiers', identifiers)
  const credentialId = textAt('cred_def_id', id)
  const issuer = publisherOf(credentialId)
  if (!issuer || credentialName(credentialId)?.indy?.kind === 'schema') {
    throw new Error('a cred_def_id does not show its issuer; use query() and name the issuer')
  }
  const schemaResolved = definitions !== undefined && Object.hasOwn(definitions, credentialId)
  const schemaId = schemaResolved
    ? textAt('definitions.schemaId', definitions[credentialId]?.schemaId)
    : textAt('schema_id', claimed)
  return { issuer, credentialId, format: 'anoncreds', schemaId, schemaResolved }
}

export function isAnonCredsProof({ cryptosuite, type }: JsonObject): boolean {
  return /anoncreds/i.test(`${cryptosuite} ${type}`)
}

/** The proof's value is multibase of MessagePack: a tag, and then the sub-proof with its ids. */
export function w3cAnonCredsQuestion(
  credential: JsonObject,
  definitions: Definitions,
): TrustQuestion {
  const [proof, other] = proofsOf(credential)
  if (!proof || other) throw new Error('a credential has an AnonCreds proof beside another')
  const encoded = textAt('proofValue', proof.proofValue)
  if (!encoded.startsWith('u')) throw new Error('an AnonCreds proofValue is not in base64url')
  const [, identifiers] = listAt('proofValue', decode(decodeBase64(encoded.slice(1))))
  const question = anonCredsQuestion(identifiers, definitions)
  if (proof.verificationMethod === question.credentialId) return question
  throw new Error('an AnonCreds proof names two different definitions')
}
