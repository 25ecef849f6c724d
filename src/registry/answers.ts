import type { Database } from './database/database.js'
import type { Tables } from './database/tables.js'
import { type Candidate, standingsFor } from './decision.js'
import { credentialName, issuerKeys } from './identifiers.js'
import type { Instant } from './instants.js'
import {
  type Finding,
  hasWildcard,
  notFound,
  type Question,
  type TrustSource,
} from './questions.js'
import { indexKey } from './rows.js'
import { Expansion } from './wildcards.js'

type Row = Pick<
  Tables['authorizations'],
  'credential_id' | 'schema_id' | 'format' | 'task' | 'changes' | 'changed_at' | 'changed_seq'
> & { position: string; did: string; aliases: string }

function candidateFrom(row: Row): Candidate {
  return {
    credentialId: row.credential_id,
    schemaId: row.schema_id,
    format: row.format,
    changes: JSON.parse(row.changes),
    changedAt: row.changed_at,
    changedSeq: row.changed_seq,
  }
}

/** Answers questions from the database, every time: no answer is ever cached. */
export class Answers implements TrustSource {
  private readonly lookUp: (asked: string) => Promise<Row[]>

  constructor(
    private readonly database: Database,
    private readonly namespace: string | undefined,
  ) {
    // One statement for a whole batch: one round trip, and one consistent view.
    const matching = (column: string): string => `
      select asked.value ->> 0 as position, i.did, i.aliases, a.credential_id, a.schema_id,
        a.format, a.task, a.changes, a.changed_at, a.changed_seq
      from asked cross join identifiers k cross join authorizations a cross join issuers i
      where k.key = asked.value ->> 1 and a.${column} = asked.value ->> 2
        and a.issuer_seq = k.issuer_seq and i.seq = k.issuer_seq`
    this.lookUp = database.prepare(
      `with asked as not materialized (select value from ${database.askedTable})
      ${matching('credential_key')} union all ${matching('schema_key')}`,
    )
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
    const names = questions.map((question) => credentialName(question.credentialId))
    const asked: [string, string, string][] = []
    for (const [position, question] of questions.entries()) {
      const name = names[position]
      if (!name) continue
      for (const key of issuerKeys(question.issuer, this.namespace)) {
        asked.push([String(position), key, indexKey(name.key)])
      }
    }
    const rowsByQuestion = questions.map((): Row[] => [])
    for (const row of await this.lookUp(JSON.stringify(asked))) {
      rowsByQuestion[Number(row.position)]?.push(row)
    }

    return questions.map((question, position) => {
      const { issuer, credentialId, format, task, asOf } = question
      const rows = rowsByQuestion[position] ?? []
      const [name, first] = [names[position], rows[0]]
      if (!name || !first) return notFound(question)
      const party = { did: first.did, aliases: JSON.parse(first.aliases) }
      const candidates = rows
        .filter((row) => row.task === task && (format === undefined || row.format === format))
        .map(candidateFrom)
      const [best] = standingsFor(name, party, candidates, { now, asOf }, this.namespace)
      if (!best) return notFound(question)
      const { status, date } = best.stretch
      return { issuer, credentialId, format: best.authorization.format, status, date }
    })
  }
}
