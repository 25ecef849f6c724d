import type { Registry } from '../registry/registry.js'
import { standingsByIssuer } from '../registry/wildcards.js'
import { quote, RegistryError } from '../rules/errors.js'
import { credentialName, publisherOf } from '../rules/identifiers.js'
import type { JsonObject } from '../rules/json.js'
import type { Authorization } from '../rules/model.js'
import { MAX_FINDINGS } from '../rules/questions.js'

export interface Restrictions {
  anoncreds: Record<string, string>[]
  presentationExchange: JsonObject
}

/** Stands where a format has no valid issuer. An empty list of restrictions would accept anyone. */
const NO_ONE = 'urn:trust-input-registry:no-issuer'

function anonCredsFilters(
  { credentialId, schemaId }: Authorization,
  names: string[],
): Record<string, string>[] {
  const kind = credentialName(credentialId)?.indy?.kind
  if (kind === 'definition' || schemaId !== null) return [{ cred_def_id: credentialId }]
  const ofSchema = names.map((name): Record<string, string> => {
    const bare = /^(?:did:sov:)?(\w{21,22})$/.exec(name)?.[1]
    return bare
      ? { schema_id: credentialId, issuer_did: bare }
      : { schema_id: credentialId, issuer_id: name }
  })
  // Outside Indy, an id under the issuer's own DID may be either a schema or a definition.
  const mayBeDefinition = !kind && names.includes(publisherOf(credentialId) ?? '')
  return mayBeDefinition ? [...ofSchema, { cred_def_id: credentialId }] : ofSchema
}

function presentationDefinition(credentialId: string, issuers: string[]): JsonObject {
  const fields = [
    {
      path: ['$.issuer.id', '$.issuer', '$.vc.issuer.id', '$.vc.issuer', '$.iss'],
      filter: { type: 'string', enum: issuers.length > 0 ? issuers : [NO_ONE] },
    },
    { path: ['$.type', '$.vc.type'], filter: { type: 'array', contains: { const: credentialId } } },
  ]
  return {
    id: 'trusted-issuers',
    input_descriptors: [{ id: 'credential', constraints: { fields } }],
  }
}

/** Proof-request filters that accept the issuers valid now, and no one else. */
export async function restrictionsFor(
  { database, namespace, clock }: Registry,
  credentialId: string,
  format: string | undefined,
): Promise<Restrictions> {
  const question = { credentialId, format, task: 'issuance', asOf: undefined } as const
  const anoncreds: Record<string, string>[] = []
  const issuers = new Set<string>()
  for await (const standings of standingsByIssuer(database, question, clock(), namespace)) {
    for (const { authorization, stretch } of standings) {
      if (stretch.status !== 'valid') continue
      const names = [authorization.party.did, ...authorization.party.aliases]
      if (authorization.format === 'anoncreds')
        anoncreds.push(...anonCredsFilters(authorization, names))
      else for (const name of names) issuers.add(name)
    }
    if (anoncreds.length + issuers.size > MAX_FINDINGS) {
      const message = `more than ${MAX_FINDINGS} issuers are valid; ask about the one presented instead`
      throw new RegistryError('conflict', 'response-too-large', message)
    }
  }
  if (anoncreds.length + issuers.size === 0) {
    throw new RegistryError(
      'unknown',
      'no-valid-issuer',
      `no issuer is valid for ${quote(credentialId)} now`,
    )
  }
  return {
    anoncreds: anoncreds.length > 0 ? anoncreds : [{ cred_def_id: NO_ONE }],
    presentationExchange: presentationDefinition(credentialId.trim(), [...issuers]),
  }
}
