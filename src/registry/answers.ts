import DataLoader from 'dataloader'
import { type Candidate, decide, findingOf } from '../rules/decision.js'
import { credentialName, issuerKeys, type Party } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { Task } from '../rules/model.js'
import {
  type Finding,
  hasWildcard,
  notFound,
  type Question,
  type TrustSource,
} from '../rules/questions.js'
import type { Change, Withdrawal } from '../rules/withdrawals.js'
import type { Database } from '../storage/database.js'
import { readNamespace } from './history/namespace.js'
import { indexKey, withdrawalsFrom } from './rows.js'
import { Expansion } from './wildcards.js'

const COLUMNS = ['credential_id', 'schema_id', 'format', 'task', 'changed_at', 'changed_seq', 'did']
const JSON_COLUMNS = ['aliases', 'changes', 'withdrawals']

/** Up to 100 queries of up to this many items share a statement, which keeps each one short. */
const MAX_BATCHED_ITEMS = 20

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

type Held = Candidate & Party

interface Wanted {
  issuer: string
  credentialId: string
}

interface Found {
  held: Held[][]
  namespace: string | undefined
}

function qualified(column: string): string {
  return `${column === 'did' || column === 'aliases' ? 'i' : 'a'}.${column}`
}

function matching(column: string): string {
  return `select asked.value ->> 0 as place, ${[...COLUMNS, ...JSON_COLUMNS].map(qualified).join()}
    from asked cross join identifiers k cross join authorizations a cross join issuers i
    where k.key = asked.value ->> 1 and a.${column} = asked.value ->> 2
      and a.issuer_seq = k.issuer_seq and i.seq = k.issuer_seq`
}

/** Answers questions from the database, every time: no answer is ever cached. */
export class Answers implements TrustSource {
  private readonly lookUp: (asked: unknown[]) => Promise<Row[]>

  constructor(private readonly database: Database) {
    const select = `${matching('credential_key')} union all ${matching('schema_key')}`
    this.lookUp = database.prepare(select, ['place', ...COLUMNS], JSON_COLUMNS)
  }

  /**
   * Joins the small queries of one turn of the event loop. Each look-up still begins after it was
   * asked for, so it sees every change acknowledged before then.
   */
  private readonly batches = new DataLoader<Wanted[], Found>(
    async (queries) => {
      const { held, namespace } = await this.candidatesFor(queries.flat())
      return queries.map((items) => ({ held: held.splice(0, items.length), namespace }))
    },
    { cache: false, maxBatchSize: 100, batchScheduleFn: (run) => setImmediate(run) },
  )

  /** One statement for a whole batch: one round trip, and one consistent view. */
  private async candidatesFor(wanted: Wanted[]): Promise<Found> {
    const namespace = await readNamespace(this.database.reader)
    const asked: string[][] = []
    for (const [position, { issuer, credentialId }] of wanted.entries()) {
      const name = credentialName(credentialId)
      if (!name) continue
      for (const key of issuerKeys(issuer, namespace))
        asked.push([String(position), key, indexKey(name.key)])
    }
    const held = wanted.map((): Held[] => [])
    for (const row of await this.lookUp(asked)) {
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
        withdrawals,
      ] = row
      held[Number(position)]?.push({
        credentialId,
        schemaId,
        format,
        task,
        changedAt,
        changedSeq,
        did,
        aliases,
        changes,
        withdrawals: withdrawalsFrom(withdrawals),
      })
    }
    return { held, namespace }
  }

  async find(questions: Question[], now: Instant): Promise<Finding[][]> {
    const findings = (await this.findExactly(questions, now)).map((finding) => [finding])
    if (!questions.some(hasWildcard)) return findings

    const namespace = await readNamespace(this.database.reader)
    const expansion = new Expansion(this.database, namespace, now, questions.length)
    for (const [position, question] of questions.entries()) {
      if (hasWildcard(question)) findings[position] = await expansion.expand(question)
    }
    return findings
  }

  /** One finding for each question. `*` is an ordinary character here, and no stored id has one. */
  async findExactly(questions: Question[], now: Instant): Promise<Finding[]> {
    const { held, namespace } = await (questions.length > MAX_BATCHED_ITEMS
      ? this.candidatesFor(questions)
      : this.batches.load(questions))

    return questions.map((question, position) => {
      const authorizations = held[position] ?? []
      const [party] = authorizations
      if (!party) return notFound(question)
      const record = { did: party.did, aliases: party.aliases, authorizations }
      return findingOf(question, decide(record, question, now, namespace))
    })
  }
}
