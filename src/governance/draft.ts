import { createHash, hash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { Directory } from '../registry/directory.js'
import { heldByEquals } from '../registry/equal-issuers.js'
import { readHead } from '../registry/history/events.js'
import { readNamespace } from '../registry/history/namespace.js'
import type { Task } from '../registry/tasks.js'
import { type Instant, LATEST } from '../rules/instants.js'
import { TASKS } from '../rules/model.js'
import { nextStretch } from '../rules/timeline.js'
import { type Database, type Db, inSnapshot } from '../storage/database.js'
import { type Publisher, type Section, type Write, writeIssuer, writeSchema } from './documents.js'
import { mayHaveIssuerRole, trustedOf } from './trusted.js'

const PART_CHARACTERS = 256 * 1024

/** The growing parts of the documents at one instant, before they are given a version. */
export interface Draft {
  /** Each section's text, in gzipped parts. */
  parts: Map<Section, Uint8Array[]>
  contentDigest: string
  /** A sorted fingerprint of each thing trusted, for telling whether a later version lost one. */
  grants: Float64Array
  /** When the clock next changes a status. */
  staleAt: Instant
  /** The last event that it takes in. */
  headSeq: number
}

/** 48 bits: enough to choose a version number by, at 8 bytes an authorization. */
function fingerprint(text: string): number {
  return Number.parseInt(hash('sha256', text).slice(0, 12), 16)
}

class SectionText {
  readonly parts: Uint8Array[] = []
  readonly digest = createHash('sha256')
  private readonly seen = new Set<string>()
  private pending = ''
  private separator = ''

  add(json: string, key: string | undefined): void {
    if (key !== undefined) {
      // A digest is shorter than most keys, and does not keep the row it came from alive.
      const digest = hash('md5', key, 'base64')
      if (this.seen.has(digest)) return
      this.seen.add(digest)
    }
    this.pending += this.separator + json
    this.separator = ','
    if (this.pending.length >= PART_CHARACTERS) this.flush()
  }

  flush(): void {
    if (!this.pending) return
    this.digest.update(this.pending)
    // Copied, since zlib returns a view of a larger buffer.
    this.parts.push(new Uint8Array(gzipSync(this.pending, { level: 1 })))
    this.pending = ''
  }
}

async function draftOf(
  database: Database,
  db: Db,
  { framework }: Publisher,
  now: Instant,
): Promise<Draft> {
  const sections = new Map<Section, SectionText>()
  const write: Write = (section, json, key) => {
    const text = sections.get(section) ?? new SectionText()
    sections.set(section, text)
    text.add(json, key)
  }
  for (const { id, name } of framework.template.schemas) writeSchema(write, id, name)

  const namespace = await readNamespace(db)
  const grants: number[] = []
  let staleAt = LATEST
  for await (const entries of new Directory(database, () => now).entryPages(db)) {
    const ofEquals = await heldByEquals(database, db, entries, namespace)
    for (const entry of entries) {
      for (const each of entry.authorizations) {
        staleAt = Math.min(staleAt, nextStretch(each, now)?.from ?? LATEST)
      }
      const trusted = trustedOf(entry, now, namespace)
      if (trusted.length === 0) continue
      const authorizations = [...entry.authorizations, ...(ofEquals.get(entry.seq) ?? [])]
      const hasRole = mayHaveIssuerRole({ ...entry, authorizations }, framework, now, namespace)
      writeIssuer(write, framework, entry, trusted, hasRole ? TASKS : ['verification'])
      if (hasRole) grants.push(fingerprint(`${entry.did} role`))
      for (const alias of entry.aliases) grants.push(fingerprint(`${entry.did} ${alias}`))
      for (const { authorization, schemaId } of trusted) {
        grants.push(fingerprint(authorization.id))
        if (schemaId) grants.push(fingerprint(`${authorization.id} schema`))
      }
    }
  }

  const content = createHash('sha256')
  const parts = new Map<Section, Uint8Array[]>()
  for (const [section, text] of sections) {
    text.flush()
    content.update(section).update(text.digest.digest())
    parts.set(section, text.parts)
  }
  return {
    parts,
    contentDigest: content.digest('hex'),
    grants: Float64Array.from(grants).sort(),
    staleAt,
    headSeq: (await readHead(db)).seq,
  }
}

export const draftTask: Task<{ publisher: Publisher; now: Instant }, Draft> = {
  name: 'draft',
  run: (database, { publisher, now }) =>
    inSnapshot(database, (db) => draftOf(database, db, publisher, now)),
}
