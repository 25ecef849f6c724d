import { hash } from 'node:crypto'
import type { Entry } from '../registry/directory.js'
import { type Instant, iso } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'
import type { Task } from '../rules/model.js'
import type { Framework } from './framework.js'
import type { Trusted } from './trusted.js'

// The two published documents. Each is a frame, with a hole for every list that grows with the
// registry; those are written and stored a piece at a time.

export const SECTIONS = {
  'governance.json': ['schemaIds', 'rules'],
  'cte.json': ['schemas', 'roles', 'holders', 'descriptions', 'aliases'],
} as const
export type DocumentName = keyof typeof SECTIONS
export type Section = (typeof SECTIONS)[DocumentName][number]

const RFC_0430 =
  'https://github.com/hyperledger/aries-rfcs/blob/main/concepts/0430-machine-readable-governance-frameworks/context.jsonld'
const CTE = 'https://identity.foundation/credential-trust-establishment'
const ROLE_OF = { issuance: 'issuer', verification: 'verifier' } as const

export interface Publisher {
  framework: Framework
  did: string
  publicUrl: string
}

export interface Edition {
  number: number
  version: string
  publishedAt: Instant
  /** Newest first. */
  previous: string[]
}

/** A frame cut at its holes: one piece of JSON text more than the document has sections. */
export function frameOf(name: DocumentName, publisher: Publisher, edition: Edition): string[] {
  // No framework can hold this, as it holds the framework's own digest.
  const hole = hash('sha256', JSON.stringify(publisher))
  const [list, map] = [[hole], { [hole]: 0 }]
  const frame =
    name === 'cte.json'
      ? cteFrame(publisher, edition, list, map)
      : rfcFrame(publisher, edition, list)
  return JSON.stringify(frame).split(new RegExp(`"${hole}"(?::0)?`))
}

function versionUrl(publicUrl: string, version: string, name: string): string {
  return `${publicUrl}/governance/versions/${version}/${name}`
}

function rfcFrame(
  { framework, publicUrl }: Publisher,
  edition: Edition,
  list: string[],
): JsonObject {
  const { name, roles, schemas, privileges, duties, ...rest } = framework.template
  const docs = `${publicUrl}/governance`
  const linked = (terms: typeof duties): typeof duties =>
    terms.map((term) => ({ ...term, uri: term.uri.startsWith('#') ? docs + term.uri : term.uri }))
  return {
    '@context': [RFC_0430],
    name,
    version: edition.version,
    ...rest,
    last_updated: iso(edition.publishedAt),
    docs_uri: docs,
    data_uri: `${publicUrl}/governance.json`,
    version_uri: versionUrl(publicUrl, edition.version, 'governance.json'),
    roles: Object.keys(roles),
    privileges: linked(privileges),
    duties: linked(duties),
    schemas: list,
    rules: list,
  }
}

function cteFrame(
  publisher: Publisher,
  edition: Edition,
  list: string[],
  map: JsonObject,
): JsonObject {
  const { framework, did: author, publicUrl } = publisher
  const time = iso(edition.publishedAt)
  return {
    '@context': [`${CTE}/context.jsonld`],
    id: `${author}#governance`,
    name: framework.template.name,
    description: framework.template.description,
    version: edition.version,
    format: '1.0',
    last_updated: time,
    author,
    docs_uri: `${publicUrl}/governance`,
    ttl: 300,
    uri: `${publicUrl}/governance/cte.jwt`,
    current_version: versionUrl(publicUrl, edition.version, 'cte.jwt'),
    previous_versions: edition.previous.map((version) => ({
      version,
      uri: versionUrl(publicUrl, version, 'cte.jwt'),
    })),
    schemas: list,
    roles: map,
    participants: {
      id: `${author}#participants`,
      author,
      created: time,
      validFrom: time,
      version: edition.number,
      entries: {
        [`${CTE}/schemas/roles.json`]: map,
        [`${CTE}/schemas/description.json`]: map,
        [`${CTE}/schemas/alias.json`]: map,
      },
    },
  }
}

/** Adds an element, or a `"name":value` member, to a section; once only for each `key`. */
export type Write = (section: Section, json: string, key?: string) => void

function member(name: string, value: unknown): string {
  return `${JSON.stringify(name)}:${JSON.stringify(value)}`
}

export function writeSchema(write: Write, id: string, name = id): void {
  write('schemaIds', JSON.stringify(id), id)
  write('schemas', JSON.stringify({ id, name }), id)
}

/** CTE grants by role, so there is a role for each task and credential. */
function writeRole(write: Write, { authorization, schemaId }: Trusted): string {
  const { task, credentialId, format } = authorization
  const verb = task === 'issuance' ? 'issue' : 'verify'
  const ids = schemaId === undefined ? [credentialId] : [credentialId, schemaId]
  const role = JSON.stringify({ [verb]: ids, credential_format: format, schema_id: schemaId })
  const name = `${verb}-${hash('sha256', role).slice(0, 24)}`
  write('roles', `"${name}":${role}`, name)
  for (const id of ids) writeSchema(write, id)
  return name
}

function ruleOf(framework: Framework, entry: Entry, task: Task, held: Trusted[]): JsonObject {
  return {
    when: { id: entry.did },
    thus: ROLE_OF[task],
    ...framework.template.roles[ROLE_OF[task]],
    credentials: held.map(({ authorization: { credentialId, format }, schemaId }) => ({
      id: credentialId,
      format,
      schema_id: schemaId,
    })),
    aliases: entry.aliases.length > 0 ? entry.aliases : undefined,
  }
}

/** Writes an issuer that is trusted for something. Its contact address is never published. */
export function writeIssuer(
  write: Write,
  framework: Framework,
  entry: Entry,
  trusted: Trusted[],
  /** Those that it may have an RFC 0430 rule for. */
  tasks: readonly Task[],
): void {
  const { did, name, website, aliases } = entry
  for (const task of tasks) {
    const held = trusted.filter((each) => each.authorization.task === task)
    if (held.length > 0) write('rules', JSON.stringify(ruleOf(framework, entry, task, held)))
  }
  const roles = trusted.map((each) => {
    const { from, until } = each.stretch
    return {
      role: writeRole(write, each),
      start: iso(from),
      end: until < Infinity ? iso(until) : undefined,
    }
  })
  write('holders', member(did, { roles }))
  write('descriptions', member(did, { name, website: website ?? undefined }))
  if (aliases.length > 0) write('aliases', member(did, { alias_dids: aliases }))
}
