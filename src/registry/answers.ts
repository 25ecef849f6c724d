import DataLoader from 'dataloader'
import { type Candidate, standingsFor } from '../rules/decision.js'
import {
  type CredentialName,
  credentialName,
  issuerKeys,
  type Party,
} from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import {
  type Finding,
  hasWildcard,
  notFound,
  type Question,
  type TrustSource,
} from '../rules/questions.js'
import type { Change } from '../rules/timeline.js'
import type { Database } from '../storage/database.js'
import { indexKey } from './rows.js'
import { Expansion } from './wildcards.js'

const COLUMNS = ['credential_id', 'schema_id', 'format', 'task', 'changed_at', 'changed_seq', 'did']
const JSON_COLUMNS = ['aliases', 'changes']

/** Up to 100 queries of up to this many items share a statement, which keeps each one short. */
const MAX_BATCHED_ITEMS = 20

type Row = [
  position: string,
  credentialId: string,
  schemaId: string | null,
  format: string,
  task: string,
  changedAt: number,
  changedSeq: number,
  did: string,
  aliases: string[],
  changes: Change[],
]

type Held = Candidate & Party & { task: string }

interface Wanted {
  issuer: string
  name: CredentialName | undefined
}

function matching(column: string): string {
  return `select asked.value ->> 0 as place, ${[...COLUMNS, ...JSON_COLUMNS].join()}
    from asked cross join identifiers k cross join authorizations a cross join issuers i
    where k.key = asked.value ->> 1 and a.${column} = asked.value ->> 2
      and a.issuer_seq = k.issuer_seq and i.seq = k.issuer_seq`
}

/** Answers questions from the database, every time: no answer is ever cached. */
export class Answers implements TrustSource {
  private readonly lookUp: (asked: unknown[]) => Promise<Row[]>

  constructor(
    private readonly database: Database,
    private readonly namespace: string | undefined,
  ) {
    const select = `${matching('credential_key')} union all ${matching('schema_key')}`
    this.lookUp = database.prepare(select, ['place', ...COLUMNS], JSON_COLUMNS)
  }

  /**
   * Joins the small queries of one turn of the event loop. Each look-up still begins after it was
   * asked for, so it sees every change acknowledged before then.
   */
  private readonly batches = new DataLoader<Wanted[], Held[][]>(
    async (queries) => {
      const held = await this.candidatesFor(queries.flat())
      return queries.map((items) => held.splice(0, items.length))
    },
    { cache: false, maxBatchSize: 100, batchScheduleFn: (run) => setImmediate(run) },
  )

  /** One statement for a whole batch: one round trip, and one consistent view. */
  private async candidatesFor(wanted: Wanted[]): Promise<Held[][]> {
    const asked: string[][] = []
    for (const [position, { issuer, name }] of wanted.entries()) {
      if (!name) continue
      for (const key of issuerKeys(issuer, this.namespace))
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
      })
    }
    return held
  }

  async find(questions: Question[], now: Instant): Promise<Finding[][]> {
    const findings = (await this.findExactly(questions, now)).map((finding) => [finding])
    if (!questions.some(hasWildcard)) return findings

    const expansion = new Expansion(this.database, this.namespace, now, questions.length)
    for (const [position, question] of questions.entries()) {
      if (hasWildcard(question)) findings[position] = await expansion.expand(question)
    }
    return findings
  }

  /** One finding for each question. `*` is an ordinary character here, and no stored id has one. */
  async findExactly(questions: Question[], now: Instant): Promise<Finding[]> {
    const wanted = questions.map(({ issuer, credentialId }) => ({
      issuer,
      name: credentialName(credentialId),
    }))
    const held = await (wanted.length > MAX_BATCHED_ITEMS
      ? this.candidatesFor(wanted)
      : this.batches.load(wanted))

    return questions.map((question, position) => {
      const { issuer, credentialId, format, task, asOf } = question
      const candidates = (held[position] ?? []).filter(
        (each) => each.task === task && (format === undefined || each.format === format),
      )
      const [name, party] = [wanted[position]?.name, candidates[0]]
      const best =
        name && party && standingsFor(name, party, candidates, { now, asOf }, this.namespace)[0]
      if (!best) return notFound(question)
      const { status, date } = best.stretch
      return { issuer, credentialId, format: best.authorization.format, status, date }
    })
  }
}
