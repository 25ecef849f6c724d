import type { Registry } from '../registry/registry.js'
import { decisionsByIssuer } from '../registry/wildcards.js'
import { stretchOf } from '../rules/decision.js'
import { quote, RegistryError } from '../rules/errors.js'
import { formatKey } from '../rules/formats.js'
import { credentialName, publisherOf } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'
import type { Authorization } from '../rules/model.js'
import { MAX_FINDINGS } from '../rules/questions.js'
import { presentOf } from '../rules/timeline.js'
import { inForce, isDefinitionOf } from '../rules/withdrawals.js'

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

/** A filter on a schema cannot leave out one definition, so then the valid ones are named instead. */
function filtersWithin(
  grant: Authorization,
  held: Authorization[],
  names: string[],
  now: Instant,
): Record<string, string>[] {
  const definitions = held.filter((each) => isDefinitionOf(each, grant))
  const hasWithdrawn = definitions.some((each) => inForce(each.withdrawals, presentOf(each, now)))
  const valid = hasWithdrawn
    ? definitions.filter((each) => stretchOf(each, now)?.status === 'valid')
    : [grant]
  return valid.flatMap((each) => anonCredsFilters(each, names))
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
  { database, directory, clock }: Registry,
  credentialId: string,
  format: string | undefined,
): Promise<Restrictions> {
  const question = { credentialId, format, task: 'issuance', asOf: undefined } as const
  const anoncreds: Record<string, string>[] = []
  const issuers = new Set<string>()
  const now = clock()
  const decisions = decisionsByIssuer(database, question, now, await directory.namespace())
  for await (const { standings, held } of decisions) {
    for (const { authorization, stretch } of standings) {
      if (stretch.status !== 'valid') continue
      const names = [authorization.party.did, ...authorization.party.aliases]
      if (formatKey(authorization.format) === 'anoncreds')
        anoncreds.push(...filtersWithin(authorization, held, names, now))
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
