import { hash } from 'node:crypto'
import { arrayBuffer } from 'node:stream/consumers'
import { setImmediate } from 'node:timers/promises'
import { isDeepStrictEqual, promisify } from 'node:util'
import { gunzip, gzipSync } from 'node:zlib'
import { Mutex } from 'async-mutex'
import { readHead } from '../registry/history/events.js'
import { TABLES_VERSION } from '../registry/history/replay.js'
import type { Registry } from '../registry/registry.js'
import { quote, RegistryError } from '../rules/errors.js'
import type { Db } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import { type DocumentName, type Edition, frameOf, type Publisher, SECTIONS } from './documents.js'
import { type Draft, draftTask } from './draft.js'
import { type Digests, digestsOf, nextVersion } from './versions.js'

export type Publication = Tables['publications']

const PREVIOUS_LISTED = 100
const GRANTS = 'grants'

function latestIn(db: Db, count: number): Promise<Publication[]> {
  return db.selectFrom('publications').selectAll().orderBy('number', 'desc').limit(count).execute()
}

/**
 * The versions of the governance documents. One is published when a document is asked for and its
 * content is no longer that of the last, so what is served is never behind the registry.
 */
export class Publications {
  private readonly db: Db
  private readonly settings: string
  private readonly publishing = new Mutex()

  constructor(
    private readonly registry: Registry,
    private readonly publisher: Publisher,
  ) {
    this.db = registry.database.reader
    this.settings = hash('sha256', JSON.stringify([publisher, TABLES_VERSION]))
  }

  async current(): Promise<Publication> {
    const [{ seq }, now] = [await readHead(this.db), this.registry.clock()]
    const fresh = async (): Promise<Publication | undefined> => {
      const [latest] = await latestIn(this.db, 1)
      const holds =
        latest?.settings === this.settings && latest.head_seq >= seq && now < latest.stale_at
      return holds ? latest : undefined
    }
    let publication = await fresh()
    while (!publication) {
      publication = await this.publishing.runExclusive(
        async () => (await fresh()) ?? this.publish(),
      )
    }
    return publication
  }

  async version(version: string): Promise<Publication> {
    const query = this.db.selectFrom('publications').selectAll().where('version', '=', version)
    const publication = await query.executeTakeFirst()
    if (publication) return publication
    throw new RegistryError(
      'unknown',
      'unknown-version',
      `version ${quote(version)} was never published`,
    )
  }

  /** A document's bytes, exactly as they were first published. */
  async *read({ number }: Pick<Publication, 'number'>, document: string): AsyncGenerator<Buffer> {
    for (let part = 0; ; part++) {
      const row = await this.db
        .selectFrom('publication_parts')
        .select('gzip')
        .where('number', '=', number)
        .where('document', '=', document)
        .where('part', '=', part)
        .executeTakeFirst()
      if (!row) return
      yield await promisify(gunzip)(Buffer.from(row.gzip, 'base64'), { chunkSize: 512 * 1024 })
    }
  }

  /** Undefined if another instance published first, perhaps from a later state than ours. */
  private async publish(): Promise<Publication | undefined> {
    const { registry, publisher, settings } = this
    const earlier = await latestIn(this.db, PREVIOUS_LISTED)
    const now = Math.max(registry.clock(), earlier[0]?.published_at ?? 0)
    const draft = await registry.tasks.run(
      draftTask,
      { publisher, now },
      { lane: 'documents', host: {} },
    )
    const [latest] = earlier
    const digests = { ...digestsOf(publisher, draft.contentDigest), did: publisher.did }
    const checked = { head_seq: draft.headSeq, settings, stale_at: draft.staleAt }
    const unchanged = latest?.digests === JSON.stringify(digests)
    const version = !latest || unchanged ? '1.0.0' : await this.versionAfter(latest, digests, draft)

    return registry.upkeep('clock', async ({ db }) => {
      if (!isDeepStrictEqual((await latestIn(db, 1))[0], latest)) return undefined
      if (latest && unchanged) {
        await db
          .updateTable('publications')
          .set(checked)
          .where('number', '=', latest.number)
          .execute()
        return { ...latest, ...checked }
      }
      const number = (latest?.number ?? 0) + 1
      const row = {
        number,
        version,
        published_at: now,
        digests: JSON.stringify(digests),
        ...checked,
      }
      const previous = earlier.map((each) => each.version)
      await db.insertInto('publications').values(row).execute()
      await db
        .deleteFrom('publication_parts')
        .where('number', '=', number - 1)
        .where('document', '=', GRANTS)
        .execute()
      await this.store(db, draft, { number, version, publishedAt: now, previous })
      return row
    })
  }

  private async versionAfter(latest: Publication, digests: Digests, draft: Draft): Promise<string> {
    const grants = new Float64Array(await arrayBuffer(this.read(latest, GRANTS)))
    const before = { digests: JSON.parse(latest.digests), grants }
    return nextVersion(latest.version, before, { digests, grants: draft.grants })
  }

  private async store(db: Db, draft: Draft, edition: Edition): Promise<void> {
    const partsOf = (name: DocumentName): Uint8Array[] =>
      frameOf(name, this.publisher, edition).flatMap((piece, index) => {
        const section = SECTIONS[name][index]
        return [gzipSync(piece), ...((section && draft.parts.get(section)) ?? [])]
      })
    const documents = {
      'governance.json': partsOf('governance.json'),
      'cte.json': partsOf('cte.json'),
      [GRANTS]: [gzipSync(draft.grants, { level: 0 })],
    }
    for (const [document, parts] of Object.entries(documents)) {
      for (const [part, bytes] of parts.entries()) {
        const row = {
          number: edition.number,
          document,
          part,
          gzip: Buffer.from(bytes).toString('base64'),
        }
        await db.insertInto('publication_parts').values(row).execute()
        await setImmediate()
      }
    }
  }
}
