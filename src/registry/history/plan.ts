import { issuerKeys } from '../../rules/identifiers.js'
import type { Instant } from '../../rules/instants.js'
import { nearKey } from '../../rules/near-twins.js'
import { rowPages } from '../../storage/copy.js'
import {
  type Database,
  type Db,
  inSnapshot,
  metaStartingWith,
  readMeta,
  writeMeta,
} from '../../storage/database.js'
import { openScratch } from '../../storage/scratch.js'
import { Outbox } from '../outbox.js'
import { eventFrom, type Head, type RegistryEvent, readHead } from './events.js'
import { type Layer, Layers } from './layers.js'
import { readNamespace, writeNamespace } from './namespace.js'
import { endRevokedTokens, UNSETTLED } from './operations.js'
import { Renumbering } from './renumbering.js'
import { DERIVED } from './replay.js'
import { Transaction } from './transaction.js'

/** No import reads what these events change. */
const UNRELATED = /^(token|application|applications|connection|invitation)\./
/** With more than this to look through, planning again is as quick. */
const MAX_OVERTAKING = 5000
const PAGE = 500

/** The rows that go when an issuer or a grant is replaced. No two things have the same number. */
const OWNED = [
  ['issuers', 'seq'],
  ['identifiers', 'issuer_seq'],
  ['authorizations', 'seq'],
  ['recognitions', 'seq'],
  ['stretches', 'subject_seq'],
] as const
const COPIED = ['events', ...DERIVED, 'deliveries'] as const

/** An import, worked out in a scratch database with no lock on the registry. */
export class Plan {
  private constructor(
    private readonly scratch: Database,
    private readonly tx: Transaction,
    /** The head that it was worked out from. */
    private readonly start: Head,
  ) {}

  /** Runs `work` on the registry as it is now. The caller closes the plan. */
  static async of(
    database: Database,
    { actor, now }: { actor: string; now: Instant },
    work: (tx: Transaction) => Promise<void>,
  ): Promise<Plan> {
    const scratch = await openScratch()
    try {
      return await inSnapshot(database, async (db) => {
        const [head, namespace] = [await readHead(db), await readNamespace(db)]
        const top = { database: scratch, db: scratch.writer }
        await scratch.insertMany(
          top.db,
          'webhooks',
          await db.selectFrom('webhooks').selectAll().execute(),
        )
        const layers = new Layers(top, { database, db, lastSeq: head.seq })
        const onRevisions = new Outbox(scratch, top.db, now).announce
        const tx = new Transaction({
          layers,
          head,
          actor,
          origin: 'import',
          now,
          namespace,
          onRevisions,
        })
        await work(tx)
        await tx.flush()
        return new Plan(scratch, tx, head)
      })
    } catch (error) {
      await scratch.close()
      throw error
    }
  }

  get size(): number {
    return this.tx.head.seq - this.start.seq
  }

  /** Whether the events since it was made are all about things that it never looked at. */
  async stillHolds(db: Db, head: Head, canMove: boolean): Promise<boolean> {
    if (head.hash === this.start.hash) return true
    const count = head.seq - this.start.seq
    if (!canMove || count <= 0 || count > MAX_OVERTAKING) return false
    const rows = await db
      .selectFrom('events')
      .selectAll()
      .where('seq', '>', this.start.seq)
      .execute()
    return rows.map(eventFrom).every((event) => this.isIndifferentTo(event))
  }

  private isIndifferentTo({ type, issuer, data }: RegistryEvent): boolean {
    if (issuer === null) return UNRELATED.test(type)
    return [issuer, data.aliases ?? []]
      .flat()
      .flatMap((identifier) => issuerKeys(String(identifier), this.tx.namespace))
      .every((key) => !this.tx.layers.lookedUp?.mayHave(nearKey(key)))
  }

  /** Writes it after `head`, under the history's lock. `afterPage` may throw to call that off. */
  async write(
    target: Layer,
    head: Head,
    afterPage: (fraction: number) => Promise<void>,
  ): Promise<void> {
    const { database, db } = target
    const from = this.scratch.writer
    const replaced = [...this.tx.layers.replaced]
    for (let at = 0; at < replaced.length; at += PAGE) {
      for (const [table, column] of OWNED) {
        await db
          .deleteFrom(table)
          .where(database.among(column, replaced.slice(at, at + PAGE)))
          .execute()
      }
      await afterPage(0)
    }
    for await (const rows of rowPages(from, 'former_identifiers')) {
      await db
        .deleteFrom('former_identifiers')
        .where(
          database.among(
            'key',
            rows.map((row) => row.key),
          ),
        )
        .execute()
    }

    const sent = Number((await readMeta(db, 'deliveries')) ?? 0)
    const renumbering = new Renumbering(this.start, head, sent)
    let written = 0
    for (const table of COPIED) {
      for await (const rows of rowPages(from, table)) {
        await database.insertMany(db, table, renumbering.apply(table, rows))
        written += rows.length
        // About three rows are written for each event.
        await afterPage(Math.min(1, written / (3 * this.size)))
      }
    }
    const last = renumbering.head ?? this.tx.head
    await writeMeta(db, 'head', `${last.seq}:${last.hash}`)
    await writeMeta(
      db,
      'deliveries',
      String(sent + Number((await readMeta(from, 'deliveries')) ?? 0)),
    )
    await writeNamespace(db, this.tx.namespace)
    for (const { name, value } of await metaStartingWith(from, UNSETTLED)) {
      await writeMeta(db, name, value)
      await endRevokedTokens(db)
    }
  }

  close(): Promise<void> {
    return this.scratch.close()
  }
}
