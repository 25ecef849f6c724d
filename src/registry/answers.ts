import DataLoader from 'dataloader'
import { decide, findingOf } from '../rules/decision.js'
import { credentialName, issuerKeys } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import {
  type Finding,
  hasWildcard,
  notFound,
  type Question,
  type TrustSource,
} from '../rules/questions.js'
import type { Database } from '../storage/database.js'
import { candidateReader, type Held, type Wanted, WITHDRAWN } from './candidates.js'
import { readNamespace } from './history/namespace.js'
import { indexKey } from './rows.js'
import { Expansion } from './wildcards.js'

/** Up to 100 queries of up to this many items share a statement, which keeps each one short. */
const MAX_BATCHED_ITEMS = 20

interface Found {
  held: Held[][]
  namespace: string | undefined
}

function wantedFor(
  { issuer, credentialId, schema }: Question,
  namespace: string | undefined,
): Wanted[] {
  const keys = [credentialId, schema?.id ?? ''].flatMap((id) => {
    const name = credentialName(id)
    return name ? indexKey(name.key) : []
  })
  if (schema) keys.push(WITHDRAWN)
  return issuerKeys(issuer, namespace).flatMap((party) => keys.map((key): Wanted => [party, key]))
}

/** Answers questions from the database, every time: no answer is ever cached. */
export class Answers implements TrustSource {
  private readonly read: ReturnType<typeof candidateReader>

  constructor(private readonly database: Database) {
    this.read = candidateReader(database)
  }

  /**
   * Joins the small queries of one turn of the event loop. Each look-up still begins after it was
   * asked for, so it sees every change acknowledged before then.
   */
  private readonly batches = new DataLoader<Question[], Found>(
    async (queries) => {
      const { held, namespace } = await this.candidatesFor(queries.flat())
      return queries.map((items) => ({ held: held.splice(0, items.length), namespace }))
    },
    { cache: false, maxBatchSize: 100, batchScheduleFn: (run) => setImmediate(run) },
  )

  private async candidatesFor(questions: Question[]): Promise<Found> {
    const namespace = await readNamespace(this.database.reader)
    const wanted = questions.map((question) => wantedFor(question, namespace))
    const distinct = new Map(wanted.flat().map((pair) => [pair.join(' '), pair]))
    const lists = await this.read([...distinct.values()])
    const found = new Map([...distinct.keys()].map((name, at) => [name, lists[at] ?? []]))
    const held = wanted.map((pairs) => pairs.flatMap((pair) => found.get(pair.join(' ')) ?? []))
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
