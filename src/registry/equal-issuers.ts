import { isKnownAs, type Party } from '../rules/identifiers.js'
import type { Authorization } from '../rules/model.js'
import { nearKey } from '../rules/near-twins.js'
import type { Database, Db } from '../storage/database.js'
import { authorizationFrom, keysOf, selectAuthorizations } from './rows.js'

export type Held = Authorization & { party: Party }
export type Selection = ReturnType<typeof selectAuthorizations>

export function heldFrom(row: Awaited<ReturnType<Selection['executeTakeFirstOrThrow']>>): Held {
  return { ...authorizationFrom(row), party: { did: row.did, aliases: JSON.parse(row.aliases) } }
}

/**
 * An earlier release could list one party twice, under spellings that are now equal. For each of
 * these issuers that has such a double, this gives what the double holds.
 */
export async function heldByEquals(
  { among }: Database,
  db: Db,
  issuers: (Party & { seq: number })[],
  namespace: string | undefined,
): Promise<Map<number, Held[]>> {
  const near = issuers.flatMap(keysOf).map(nearKey)
  const identifiers = db.selectFrom('identifiers').select(['key', 'issuer_seq'])
  const rows = await identifiers
    .where(among('key', near))
    .unionAll(identifiers.where(among('near_key', near)))
    .execute()
  const alike = new Map<string, typeof rows>()
  for (const row of rows) alike.set(nearKey(row.key), [...(alike.get(nearKey(row.key)) ?? []), row])
  const held = new Map<number, Held[]>()
  for (const issuer of issuers) {
    const seqs = keysOf(issuer)
      .flatMap((key) => alike.get(nearKey(key)) ?? [])
      .filter((row) => row.issuer_seq !== issuer.seq && isKnownAs(issuer, row.key, namespace))
      .map((row) => row.issuer_seq)
    if (seqs.length === 0) continue
    held.set(
      issuer.seq,
      (await selectAuthorizations(db).where(among('issuer_seq', seqs)).execute()).map(heldFrom),
    )
  }
  return held
}
