import { hash } from 'node:crypto'
import { v4 as uuid } from 'uuid'
import type { JsonObject } from '../rules/json.js'

// Requests for a W3C or SD-JWT credential, in each language that verifiers use.

/** Stands where there is no valid issuer. An empty list of restrictions would accept anyone. */
export const NO_ONE = 'urn:trust-input-registry:no-issuer'

const CREDENTIAL_IRI = 'https://www.w3.org/2018/credentials#VerifiableCredential'
const ALGORITHMS = { alg: ['EdDSA', 'ES256', 'ES256K', 'ES384', 'ES512', 'PS256', 'RS256'] }
const PROOF_TYPES = {
  proof_type: [
    'Ed25519Signature2018',
    'Ed25519Signature2020',
    'EcdsaSecp256k1Signature2019',
    'EcdsaSecp256r1Signature2019',
    'JsonWebSignature2020',
    'BbsBlsSignature2020',
  ],
}

/** Each format has its own paths: in any other, an issuer could fill them with what it likes. */
const FORMATS = {
  'json-ld': {
    claimed: { ldp_vc: PROOF_TYPES },
    issuer: ['$.issuer.id', '$.issuer'],
    type: '$.type[*]',
  },
  jwt: {
    claimed: { jwt_vc: ALGORITHMS, jwt_vc_json: ALGORITHMS },
    issuer: ['$.iss'],
    type: '$.vc.type[*]',
  },
  'dc+sd-jwt': { claimed: { 'vc+sd-jwt': {} }, issuer: ['$.iss'], type: '$.vct' },
}
type Format = keyof typeof FORMATS

/** By format's key, every name of each issuer that is valid in it. */
export type Issuers = Map<string, Set<string>>

function listed(issuers: Issuers): [Format, string[]][] {
  const found = (Object.keys(FORMATS) as Format[]).flatMap((format): [Format, string[]][] => {
    const names = issuers.get(format)
    return names ? [[format, [...names]]] : []
  })
  return found.length > 0 ? found : [['json-ld', [NO_ONE]]]
}

/** The same for the same content. ACA-Py takes no UUID but version 4. */
function identified(definition: JsonObject): JsonObject {
  return {
    id: uuid({ random: hash('sha256', JSON.stringify(definition), 'buffer') }),
    ...definition,
  }
}

/** ACA-Py drops a `contains` filter, so each type is held against a constant. */
function constraints(format: Format, credentialId: string, names: string[]): JsonObject {
  const { issuer, type } = FORMATS[format]
  const fields = [
    { path: issuer, filter: { type: 'string', enum: names } },
    { path: [type], filter: { type: 'string', const: credentialId } },
  ]
  return { fields }
}

/** Presentation Exchange 2, in which any one format will do. */
export function presentationDefinition(credentialId: string, issuers: Issuers): JsonObject {
  const formats = listed(issuers)
  const isChoice = formats.length > 1
  return identified({
    ...(isChoice && { submission_requirements: [{ rule: 'pick', count: 1, from: 'A' }] }),
    input_descriptors: formats.map(([format, names]) => ({
      id: isChoice ? format : 'credential',
      ...(isChoice && { group: ['A'] }),
      format: FORMATS[format].claimed,
      constraints: constraints(format, credentialId, names),
    })),
  })
}

/** ACA-Py has Presentation Exchange 1, ignores a descriptor's format, and takes JSON-LD alone. */
export function acapyDefinition(credentialId: string, issuers: Issuers): JsonObject {
  const names = [...(issuers.get('json-ld') ?? [NO_ONE])]
  const schema = [{ uri: CREDENTIAL_IRI }]
  return identified({
    input_descriptors: [
      { id: 'credential', schema, constraints: constraints('json-ld', credentialId, names) },
    ],
  })
}

function credentialQuery(format: Format, credentialId: string, values: string[]): JsonObject {
  if (format === 'dc+sd-jwt') {
    return {
      id: 'sd_jwt',
      format,
      meta: { vct_values: [credentialId] },
      claims: [{ path: ['iss'], values }],
    }
  }
  const claims = [
    { id: 'issuer', path: ['issuer'], values },
    { id: 'issuer_id', path: ['issuer', 'id'], values },
    { id: 'type', path: ['type', null], values: [credentialId] },
  ]
  const shared = {
    claims,
    claim_sets: [
      ['issuer', 'type'],
      ['issuer_id', 'type'],
    ],
  }
  // `type_values` are IRIs, and the registry knows a type only as it is written, so a claim holds it.
  // Some wallets do not expand the types of a JWT.
  return format === 'jwt'
    ? {
        id: 'jwt',
        format: 'jwt_vc_json',
        meta: { type_values: [[credentialId], [CREDENTIAL_IRI]] },
        ...shared,
      }
    : { id: 'json_ld', format: 'ldp_vc', meta: { type_values: [[CREDENTIAL_IRI]] }, ...shared }
}

export function dcqlQuery(credentialId: string, issuers: Issuers): JsonObject {
  const credentials = listed(issuers).map(([format, names]) =>
    credentialQuery(format, credentialId, names),
  )
  return { credentials, credential_sets: [{ options: credentials.map(({ id }) => [id]) }] }
}
