import DataLoader from 'dataloader'
import { decide, findingOf } from '../rules/decision.js'
import { RegistryError } from '../rules/errors.js'
import type { Instant } from '../rules/instants.js'
import {
  type Finding,
  hasWildcard,
  notFound,
  type Question,
  type TrustSource,
} from '../rules/questions.js'
import type { Database } from '../storage/database.js'
import { countOf, type Found, GrantCache } from './grant-cache.js'
import { Tasks } from './tasks.js'
import { wildcardsTask } from './wildcards.js'

/** Up to 100 queries of up to this many items share a look-up, which keeps each one short. */
const MAX_BATCHED_ITEMS = 20
/** A question about a schema weighs many grants. Those beyond one for each item are paid for. */
const [FREE_GRANTS, MAX_GRANTS, GRANTS_IN_A_MS] = [500, 20_000, 50]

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
    const exact = await this.findExactly(questions, now, client)
    return exact.map(
      (finding) => (wild.length > 0 && hasWildcard(finding) && expanded.shift()) || [finding],
    )
  }

  /** One finding for each question. `*` is an ordinary character here, and no stored id has one. */
  async findExactly(questions: Question[], now: Instant, client = ''): Promise<Finding[]> {
    // Naming a schema makes the look-up itself heavier.
    if (questions.some((each) => each.schema)) await this.tasks.budget?.check(client)
    const { held, namespace } = await (questions.length > MAX_BATCHED_ITEMS
      ? this.grants.find(questions)
      : this.batches.load(questions))

    const extra = held.reduce((sum, lists) => sum + countOf(lists), -questions.length)
    if (extra > FREE_GRANTS && questions.length > 1) await this.payFor(extra, client)
    else if (extra > FREE_GRANTS) await this.tasks.budget?.charge(client, extra / GRANTS_IN_A_MS)

    return questions.map((question, position) => {
      const lists = held[position] ?? []
      const authorizations = lists.length === 1 ? (lists[0] ?? []) : lists.flat()
      const [party] = authorizations
      if (!party) return notFound(question)
      const record = { did: party.did, aliases: party.aliases, authorizations }
      return findingOf(question, decide(record, question, now, namespace))
    })
  }

  private async payFor(grants: number, client: string): Promise<void> {
    await this.tasks.budget?.reserve(client, Math.min(grants, MAX_GRANTS) / GRANTS_IN_A_MS)
    if (grants <= MAX_GRANTS) return
    const message = `the items range over more than ${MAX_GRANTS} authorizations; split the query`
    throw new RegistryError('too-large', 'response-too-large', message)
  }
}
