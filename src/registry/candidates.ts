import type { Candidate } from '../rules/decision.js'
import { ANONCREDS_NAMES } from '../rules/formats.js'
import type { Party } from '../rules/identifiers.js'
import type { Task } from '../rules/model.js'
import { timelineOf } from '../rules/timeline.js'
import type { Change, Withdrawal } from '../rules/withdrawals.js'
import type { Database } from '../storage/database.js'
import { mayEnd, withdrawalsFrom } from './rows.js'

export type Held = Candidate & Party

/** An issuer's key, and a credential's index key or `ENDING`. */
export type Wanted = [issuerKey: string, credentialKey: string]

/** Stands for an issuer's AnonCreds authorizations that have an end or have ever been withdrawn. No id is empty. */
export const ENDING = ''

const COLUMNS = ['credential_id', 'schema_id', 'format', 'task', 'changed_at', 'changed_seq', 'did']
const JSON_COLUMNS = ['aliases', 'changes', 'withdrawals']

type Row = [
  position: string,
  credentialId: string,
  schemaId: string | null,
  format: string,
  task: Task,
  changedAt: number,
  changedSeq: number,
  did: string,
  aliases: string[],
  changes: Change[],
  withdrawals: Withdrawal[],
]

const NONE: readonly never[] = []

/** These are cached. An array that has grown by `push` has room for 16 more, and a copy has not. */
function compact<Item>(items: Item[]): readonly Item[] {
  return items.length === 0 ? NONE : items.slice()
}

function matching(condition: string): string {
  const qualified = (column: string): string =>
    `${column === 'did' || column === 'aliases' ? 'i' : 'a'}.${column}`
  return `select asked.value ->> 0 as place, ${[...COLUMNS, ...JSON_COLUMNS].map(qualified).join()}
    from asked cross join identifiers k cross join authorizations a cross join issuers i
    where k.key = asked.value ->> 1 and ${condition}
      and a.issuer_seq = k.issuer_seq and i.seq = k.issuer_seq`
}

/** Reads the authorizations that can bear on each pair, in one statement and so in one view. */
export function candidateReader(
  database: Database,
): (wanted: Wanted[]) => Promise<(readonly Held[])[]> {
  const select = [
    'a.credential_key = asked.value ->> 2',
    'a.schema_key = asked.value ->> 2',
    `asked.value ->> 2 = '${ENDING}' and ${mayEnd('a')} and a.format in ('${ANONCREDS_NAMES.join("', '")}')`,
  ]
  const lookUp = database.prepare<Row>(
    select.map(matching).join(' union all '),
    ['place', ...COLUMNS],
    JSON_COLUMNS,
  )

  return async (wanted) => {
    const held = wanted.map((): Held[] => [])
    for (const row of await lookUp(wanted.map((pair, position) => [String(position), ...pair]))) {
      const [
        position,
        credentialId,
        schemaId,
        format,
        task,
        changedAt,
        changedSeq,
        did,
        aliases,
        changes,
      ] = row
      const withdrawals = withdrawalsFrom(row[10])
      held[Number(position)]?.push({
        credentialId,
        schemaId,
        format,
        task,
        changedAt,
        changedSeq,
        did,
        aliases: compact(aliases),
        changes,
        withdrawals: compact(withdrawals),
        timeline: compact(timelineOf({ changes, withdrawals })),
      })
    }
    return held.map(compact)
  }
}
