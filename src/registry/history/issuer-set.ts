import { isKnownAs, issuerKey, issuerKeys } from '../../rules/identifiers.js'
import type { Issuer } from '../../rules/model.js'
import { areNear, nearKey } from '../../rules/near-twins.js'
import type { Tables } from '../../storage/tables.js'
import { identifierRows, issuerFrom, issuerRow, issuerStretchRows, keysOf } from '../rows.js'
import type { Layers } from './layers.js'

/**
 * The issuers that one transaction has read or changed. Everything loads on demand; `load` only
 * lets a long import fetch many at once. An identifier is loaded with all its near twins.
 */
export class IssuerSet {
  /** Undefined for one entered in error. */
  private readonly bySeq = new Map<number, Issuer | undefined>()
  private readonly seqsByNearKey = new Map<string, Set<number>>()
  /** By key, the issuer that last had it. */
  private readonly former = new Map<string, number | undefined>()
  private readonly added = new Set<number>()
  private readonly changed = new Set<number>()
  private readonly changedFormer = new Set<string>()

  constructor(
    private readonly layers: Layers,
    private readonly settings: { readonly namespace: string | undefined },
  ) {}

  private remember(row: Tables['issuers']): void {
    this.bySeq.set(row.seq, issuerFrom(row))
    this.layers.lookedUp?.add(nearKey(issuerKey(row.did) ?? ''))
  }

  async load(identifiers: string[]): Promise<void> {
    const keys = [...new Set(identifiers)].flatMap((each) =>
      issuerKeys(each, this.settings.namespace),
    )
    const near = keys.map(nearKey).filter((key) => !this.seqsByNearKey.has(key))
    if (near.length === 0) return
    const found = await this.layers.rows(({ db, database: { among } }) => {
      const rows = db
        .selectFrom('identifiers')
        .innerJoin('issuers', 'issuers.seq', 'identifiers.issuer_seq')
        .selectAll('issuers')
        .select('key')
      return rows
        .where(among('key', near))
        .unionAll(rows.where(among('near_key', near)))
        .execute()
    })
    for (const key of near) {
      this.seqsByNearKey.set(key, new Set())
      this.layers.lookedUp?.add(key)
    }
    for (const row of found) {
      if (!this.bySeq.has(row.seq)) this.remember(row)
      this.seqsByNearKey.get(nearKey(row.key))?.add(row.seq)
    }
  }

  async loadFormer(identifiers: string[]): Promise<void> {
    const keys = [...new Set(identifiers)]
      .flatMap((each) => issuerKeys(each, this.settings.namespace))
      .filter((key) => !this.former.has(key))
    if (keys.length === 0) return
    const rows = await this.layers.rows(({ db, database }) =>
      db.selectFrom('former_identifiers').selectAll().where(database.among('key', keys)).execute(),
    )
    for (const key of keys) this.former.set(key, undefined)
    for (const row of rows) this.former.set(row.key, row.issuer_seq)
  }

  private async near(identifier: string): Promise<Issuer[]> {
    const key = nearKey(issuerKey(identifier) ?? '')
    if (!this.seqsByNearKey.has(key)) await this.load([identifier])
    const issuers: Issuer[] = []
    for (const seq of this.seqsByNearKey.get(key) ?? []) {
      const issuer = this.bySeq.get(seq)
      if (issuer) issuers.push(issuer)
    }
    return issuers.length > 1 ? issuers.sort((a, b) => a.seq - b.seq) : issuers
  }

  /** Several only where an earlier release told apart two spellings that are now equal. */
  async allKnownAs(identifier: string): Promise<Issuer[]> {
    const near = await this.near(identifier)
    return near.filter((each) => isKnownAs(each, identifier, this.settings.namespace))
  }

  async find(identifier: string): Promise<Issuer | undefined> {
    const found = await this.allKnownAs(identifier)
    return found.find((each) => each.did === identifier) ?? found[0]
  }

  /** The usual case, which is known with no look-up: one identifier, and no other issuer near it. */
  private isAlone({ did, aliases, seq }: Issuer): boolean {
    const near = this.seqsByNearKey.get(nearKey(issuerKey(did) ?? ''))
    return aliases.length === 0 && near?.size === 1 && near.has(seq)
  }

  /** The issuer, and any other that is the same party under an equal spelling. */
  async equalsOf(issuer: Issuer): Promise<Issuer[]> {
    if (this.isAlone(issuer)) return [this.bySeq.get(issuer.seq) ?? issuer]
    const equals = new Map([[issuer.seq, issuer]])
    for (const key of keysOf(issuer)) {
      for (const each of await this.allKnownAs(key)) equals.set(each.seq, each)
    }
    return [...equals.values()]
  }

  async nearTwinsOf(identifier: string): Promise<Issuer[]> {
    return (await this.near(identifier)).filter(
      (each) =>
        !isKnownAs(each, identifier, this.settings.namespace) &&
        keysOf(each).some((key) => areNear(key, identifier)),
    )
  }

  /** Who had an identifier that no one has now: `owner` is undefined if it was entered in error. */
  async formerly(
    identifier: string,
  ): Promise<{ seq: number; owner: Issuer | undefined } | undefined> {
    const keys = issuerKeys(identifier, this.settings.namespace)
    if (!keys.every((key) => this.former.has(key))) await this.loadFormer([identifier])
    const seq = keys.map((key) => this.former.get(key)).find((each) => each !== undefined)
    return seq === undefined ? undefined : { seq, owner: await this.withSeq(seq) }
  }

  async withSeq(seq: number): Promise<Issuer | undefined> {
    if (this.bySeq.has(seq)) return this.bySeq.get(seq)
    const [row] = await this.layers.rows(({ db }) =>
      db.selectFrom('issuers').selectAll().where('seq', '=', seq).execute(),
    )
    if (row) this.remember(row)
    else this.bySeq.set(seq, undefined)
    return this.bySeq.get(seq)
  }

  isUnsaved(seq: number): boolean {
    return this.added.has(seq)
  }

  /** Without `after`, the issuer is gone. */
  async put(seq: number, after: Issuer | undefined): Promise<void> {
    const before = this.bySeq.get(seq)
    const [had, has] = [before ? keysOf(before) : [], after ? keysOf(after) : []]
    await this.load([...had, ...has])
    for (const key of has) this.seqsByNearKey.get(nearKey(key))?.add(seq)
    for (const key of had.filter((each) => !has.includes(each))) {
      this.former.set(key, seq)
      this.changedFormer.add(key)
    }
    if (!before) this.added.add(seq)
    this.changed.add(seq)
    this.bySeq.set(seq, after)
  }

  /** Writes what changed. The set is spent afterwards. */
  async save(): Promise<void> {
    const { database, db } = this.layers.top
    const replaced = [...this.changed].filter((seq) => !this.added.has(seq))
    this.layers.noteReplaced(replaced)
    const stale = [
      ['issuers', 'seq', replaced],
      ['identifiers', 'issuer_seq', replaced],
      ['stretches', 'subject_seq', replaced],
      ['former_identifiers', 'key', [...this.changedFormer]],
    ] as const
    for (const [table, column, values] of stale) {
      if (values.length > 0)
        await db.deleteFrom(table).where(database.among(column, values)).execute()
    }
    const issuers = [...this.changed].flatMap((seq) => this.bySeq.get(seq) ?? [])
    const former = [...this.changedFormer].map((key) => ({
      key,
      issuer_seq: this.former.get(key) ?? 0,
    }))
    await database.insertMany(db, 'issuers', issuers.map(issuerRow))
    await database.insertMany(db, 'identifiers', issuers.flatMap(identifierRows))
    await database.insertMany(db, 'stretches', issuers.flatMap(issuerStretchRows))
    await database.insertMany(db, 'former_identifiers', former)
  }
}
