import { sql } from 'kysely'
import { type Held, heldFrom } from '../registry/equal-issuers.js'
import { readNamespace } from '../registry/history/namespace.js'
import { mayEnd, selectAuthorizations } from '../registry/rows.js'
import type { Task } from '../registry/tasks.js'
import { decisionsByIssuer } from '../registry/wildcards.js'
import { decide, hasEnded, stretchOf } from '../rules/decision.js'
import { quote, RegistryError } from '../rules/errors.js'
import { formatKey } from '../rules/formats.js'
import { credentialName, publisherOf } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'
import { MAX_FINDINGS, type Question } from '../rules/questions.js'
import { credentialSpellings, issuerSpellings } from '../rules/spellings.js'
import { isDefinitionOf, mayBeDefinitionOf } from '../rules/withdrawals.js'
import { type Database, type Db, withFixedReader } from '../storage/database.js'
import {
  acapyDefinition,
  dcqlQuery,
  type Issuers,
  NO_ONE,
  presentationDefinition,
} from './w3c-filters.js'

interface Wanted {
  credentialId: string
  format?: string | undefined
  now: Instant
}

type Filter = Record<string, string>

export interface Restrictions {
  anoncreds: Filter[]
  presentationExchange: JsonObject
  acapy: JsonObject
  dcql: JsonObject
}

function anonCredsFilters(
  { credentialId, schemaId, party }: Held,
  namespace: string | undefined,
): Filter[] {
  const kind = credentialName(credentialId)?.indy?.kind
  const ids = credentialSpellings(credentialId, party, namespace)
  const asDefinition = ids.map((id) => ({ cred_def_id: id }))
  if (kind === 'definition' || schemaId !== null) return asDefinition
  // No definition has a did:sov as its issuer.
  const names = issuerSpellings(party, namespace).filter((name) => !name.startsWith('did:sov:'))
  const ofSchema = ids.flatMap((id) => names.map((name) => ({ schema_id: id, issuer_id: name })))
  // Outside Indy, an id under the issuer's own DID may be either a schema or a definition.
  const mayBeDefinition = !kind && names.includes(publisherOf(credentialId) ?? '')
  return mayBeDefinition ? [...ofSchema, ...asDefinition] : ofSchema
}

/** Old agents know only `issuer_did`, which takes only a bare id. anoncreds-rs refuses a mix. */
function inOldestForm(filters: Filter[]): Filter[] {
  if (filters.some((each) => each.issuer_id?.includes(':'))) return filters
  return filters.map(({ issuer_id: issuer, ...rest }) =>
    issuer ? { ...rest, issuer_did: issuer } : rest,
  )
}

/** A filter on a schema cannot leave out one definition, so then the valid ones are named instead. */
async function toBeNamed(db: Db, grant: Held, held: Held[], now: Instant): Promise<Held[]> {
  if (grant.schemaId !== null || credentialName(grant.credentialId)?.indy?.kind === 'definition')
    return [grant]
  const definitions = held.filter((each) => isDefinitionOf(each, grant))
  const ending = selectAuthorizations(db)
    .where('issuer_seq', '=', grant.issuerSeq)
    .where(sql.raw<boolean>(mayEnd('authorizations')))
  const unattached = (await ending.execute())
    .map(heldFrom)
    .filter((each) => mayBeDefinitionOf(each, grant))
  if (![...definitions, ...unattached].some((each) => hasEnded(each, now))) return [grant]
  return definitions.filter((each) => stretchOf(each, now)?.status === 'valid')
}

/** Each filter is for one format, so each format is decided by itself. */
function validAmong(
  held: Held[],
  question: Omit<Question, 'issuer'>,
  now: Instant,
  namespace: string | undefined,
): Held[] {
  const [first] = held
  if (!first) return []
  const formats =
    question.format === undefined ? held.map((each) => each.format) : [question.format]
  return [...new Set(formats.map(formatKey))]
    .flatMap(
      (format) =>
        decide({ ...first.party, authorizations: held }, { ...question, format }, now, namespace)
          .standings,
    )
    .flatMap(({ authorization, stretch }) => (stretch.status === 'valid' ? authorization : []))
}

/** Proof-request filters that accept the issuers valid now, and no one else. */
async function restrictionsFor(
  database: Database,
  { credentialId, format, now }: Wanted,
): Promise<Restrictions> {
  const question = { credentialId, format, task: 'issuance', asOf: undefined } as const
  const namespace = await readNamespace(database.reader)
  const anoncreds: Filter[] = []
  const issuers: Issuers = new Map()
  let count = 0
  for await (const { held } of decisionsByIssuer(database, question, now, namespace)) {
    for (const authorization of validAmong(held, question, now, namespace)) {
      const key = formatKey(authorization.format)
      const named =
        key === 'anoncreds'
          ? await toBeNamed(database.reader, authorization, held, now)
          : [authorization]
      count += named.length
      if (key === 'anoncreds')
        anoncreds.push(...named.flatMap((each) => anonCredsFilters(each, namespace)))
      const names = issuers.get(key) ?? new Set()
      for (const name of issuerSpellings(authorization.party, namespace)) names.add(name)
      issuers.set(key, names)
    }
    if (count > MAX_FINDINGS) {
      const message = `more than ${MAX_FINDINGS} issuers are valid; ask about the one presented instead`
      throw new RegistryError('conflict', 'response-too-large', message)
    }
  }
  if (count === 0) {
    throw new RegistryError(
      'unknown',
      'no-valid-issuer',
      `no issuer is valid for ${quote(credentialId)} now`,
    )
  }
  const type = credentialId.trim()
  return {
    anoncreds: anoncreds.length > 0 ? inOldestForm(anoncreds) : [{ cred_def_id: NO_ONE }],
    presentationExchange: presentationDefinition(type, issuers),
    acapy: acapyDefinition(type, issuers),
    dcql: dcqlQuery(type, issuers),
  }
}

export const restrictionsTask: Task<Wanted, Restrictions> = {
  name: 'restrictions',
  run: (database, wanted) => withFixedReader(database, (fixed) => restrictionsFor(fixed, wanted)),
}
