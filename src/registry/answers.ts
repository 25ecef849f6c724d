import DataLoader from 'dataloader'
import { decide, findingOf } from '../rules/decision.js'
import type { Instant } from '../rules/instants.js'
import {
  type Finding,
  hasWildcard,
  notFound,
  type Question,
  type TrustSource,
} from '../rules/questions.js'
import type { Database } from '../storage/database.js'
import { type Found, GrantCache } from './grant-cache.js'
import { Tasks } from './tasks.js'
import { wildcardsTask } from './wildcards.js'

/** Up to 100 queries of up to this many items share a look-up, which keeps each one short. */
const MAX_BATCHED_ITEMS = 20

/** Answers questions. Grants may come from a cache; an answer is always decided afresh. */
export class Answers implements TrustSource {
  private readonly grants: GrantCache

  constructor(
    database: Database,
    private readonly tasks = new Tasks(database),
  ) {
    this.grants = new GrantCache(database)
  }

  /**
   * Joins the small queries of one turn of the event loop. Each look-up still begins after it was
   * asked for, so it sees every change acknowledged before then.
   */
  private readonly batches = new DataLoader<Question[], Found>(
    async (queries) => {
      const { held, namespace } = await this.grants.find(queries.flat())
      return queries.map((items) => ({ held: held.splice(0, items.length), namespace }))
    },
    { cache: false, maxBatchSize: 100, batchScheduleFn: (run) => setImmediate(run) },
  )

  async find(questions: Question[], now: Instant, client = ''): Promise<Finding[][]> {
    const wild = questions.filter(hasWildcard)
    const others = questions.length - wild.length
    const expanded =
      wild.length > 0
        ? await this.tasks.read(wildcardsTask, { questions: wild, others, now }, client)
        : []
    // After the wait for a thread, so that these are as fresh as they can be.
    const exact = await this.findExactly(questions, now)
    return exact.map(
      (finding) => (wild.length > 0 && hasWildcard(finding) && expanded.shift()) || [finding],
    )
  }

  /** One finding for each question. `*` is an ordinary character here, and no stored id has one. */
  async findExactly(questions: Question[], now: Instant): Promise<Finding[]> {
    const { held, namespace } = await (questions.length > MAX_BATCHED_ITEMS
      ? this.grants.find(questions)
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
