import { setTimeout } from 'node:timers/promises'
import { Mutex } from 'async-mutex'
import type { Signer } from '../../network/signatures.js'
import { RegistryError } from '../../rules/errors.js'
import type { Clock } from '../../rules/instants.js'
import type { JsonObject } from '../../rules/json.js'
import { objectAt } from '../../rules/members.js'
import type { Db } from '../../storage/database.js'
import type { StatusEntry } from '../format.js'
import { attest, idOf, type Resource } from './attested-resources.js'
import type { Definition, DefinitionSettings } from './definition.js'
import { readResource, writeFile, writeResource } from './files.js'
import type { Keyed } from './native.js'

/** The longest that a new list waits for the clock to pass the last one's second. */
const MAX_WAIT_MS = 5000

export interface RegistrySettings extends Omit<DefinitionSettings, 'context'> {
  definition: Definition
  signer: Signer
  clock: Clock
  /** Of each new registry. Its indexes run from 1 to size − 1. */
  size: number
}

export interface OpenRegistry {
  registry: Keyed
  links: NonNullable<Resource['links']>
  /** The newest. */
  list: JsonObject
}

/** The issuer's revocation registries: their indexes, and their published status lists. */
export class RevocationRegistries {
  private readonly creating = new Mutex()
  /** Each list is made from the one before, so two at once would lose a revocation. */
  private readonly publishing = new Mutex()

  constructor(private readonly it: RegistrySettings) {}

  /** Starts a new registry once no more than a tenth of one is left. */
  keepSpare(): Promise<void> {
    const { database, size } = this.it
    return this.creating.runExclusive(async () => {
      const rows = await database.reader
        .selectFrom('revocation_registries')
        .select(['size', 'next_index'])
        .execute()
      const free = rows.reduce((sum, row) => sum + row.size - row.next_index, 0)
      if (free <= Math.ceil(size / 10)) await this.create(rows.length + 1)
    })
  }

  /** Once this resolves the index is spent, even if no credential comes of it. */
  async allocate(): Promise<StatusEntry> {
    const { writer } = this.it.database
    const withRoom = writer
      .selectFrom('revocation_registries')
      .select('number')
      .whereRef('next_index', '<', 'size')
      .orderBy('number')
      .limit(1)
    const taken = await writer
      .updateTable('revocation_registries')
      .set((row) => ({ next_index: row('next_index', '+', 1) }))
      .where('number', '=', withRoom)
      .returning(['id', 'next_index'])
      .executeTakeFirst()
    if (taken) return { registryId: taken.id, index: taken.next_index - 1 }
    await this.keepSpare()
    return this.allocate()
  }

  /** Publishes every revocation that was recorded before the call, and returns how many it took. */
  publish(): Promise<number> {
    return this.publishing.runExclusive(async () => {
      const waiting = await this.it.database.reader
        .selectFrom('issued_credentials')
        .select(['registry_id', 'registry_index'])
        .where('revoked_at', 'is not', null)
        .where('published_at', 'is', null)
        .execute()
      for (const id of new Set(waiting.flatMap((row) => row.registry_id ?? []))) {
        const revoked = waiting.flatMap(
          (row) => (row.registry_id === id && row.registry_index) || [],
        )
        await this.publishIn(id, revoked)
      }
      return waiting.length
    })
  }

  async open(id: string): Promise<OpenRegistry> {
    const { database, vault } = this.it
    const row = await database.reader
      .selectFrom('revocation_registries')
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirstOrThrow()
    const { content, links = [] } = await readResource(database.reader, id)
    const key = JSON.parse(vault.open(row.sealed_key).toString())
    const { content: list } = await readResource(database.reader, row.list_id)
    return { registry: { id, content, key }, links, list }
  }

  /** Signs a list, and its registry with a link to it. The result writes both. */
  private async attested({
    registry,
    links,
    list,
  }: OpenRegistry): Promise<(db: Db) => Promise<string>> {
    const { signer } = this.it
    const published = await attest(signer, 'anonCredsStatusList', list)
    const link = {
      id: published.id,
      type: 'anonCredsStatusList',
      timestamp: Number(list.timestamp),
    }
    const linked = await attest(signer, 'anonCredsRevocRegDef', registry.content, [...links, link])
    return async (db) => {
      await writeResource(db, published)
      await writeResource(db, linked)
      return published.id
    }
  }

  private async create(number: number): Promise<void> {
    const { database, vault, library, definition, publicUrl, size, clock } = this.it
    const made = await library.run('createRegistry', { definition, tag: String(number), size })
    const value = objectAt('value', made.content.value)
    const tailsPath = `/tails/${value.tailsHash}`
    const content = { ...made.content, value: { ...value, tailsLocation: publicUrl + tailsPath } }
    const registry = { id: idOf(definition.did, content), content, key: made.key }
    // A minute early, since a verifier whose clock is behind asks for a list of its own time.
    const timestamp = Math.floor(clock() / 1000) - 60
    const list = await library.run('createList', {
      definition: definition.content,
      registry,
      timestamp,
    })
    const write = await this.attested({ registry, links: [], list })
    await database.writer.transaction().execute(async (db) => {
      await writeFile(db, tailsPath, Buffer.from(made.tails).toString('base64'))
      const sealed = vault.seal(Buffer.from(JSON.stringify(made.key)))
      const row = { number, id: registry.id, sealed_key: sealed, size, next_index: 1 }
      await db
        .insertInto('revocation_registries')
        .values({ ...row, list_id: await write(db) })
        .execute()
    })
  }

  /** A list is known by its second, so no two may share one. Nor may one be dated ahead, as it would not yet be in force. */
  private async secondAfter(last: number): Promise<number> {
    const waitMs = (last + 1) * 1000 - this.it.clock()
    if (waitMs > MAX_WAIT_MS) {
      const message =
        "the revocation is recorded, and cannot be published until this machine's clock has passed that of the last status list"
      throw new RegistryError('unavailable', 'clock-behind', message)
    }
    if (waitMs > 0) await setTimeout(waitMs)
    return Math.max(last + 1, Math.floor(this.it.clock() / 1000))
  }

  private async publishIn(id: string, revoked: number[]): Promise<void> {
    const { database, library, definition, clock } = this.it
    const { registry, links, list: last } = await this.open(id)
    const timestamp = await this.secondAfter(Number(last.timestamp))
    const change = { definition: definition.content, registry, list: last, revoked, timestamp }
    const write = await this.attested({
      registry,
      links,
      list: await library.run('revoke', change),
    })
    await database.writer.transaction().execute(async (db) => {
      await db
        .updateTable('revocation_registries')
        .set({ list_id: await write(db) })
        .where('id', '=', id)
        .execute()
      await db
        .updateTable('issued_credentials')
        .set({ published_at: clock(), notify_at: clock() })
        .where('registry_id', '=', id)
        .where(database.among('registry_index', revoked))
        .execute()
    })
  }
}
