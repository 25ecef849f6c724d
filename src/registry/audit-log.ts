import { type RawBuilder, sql } from 'kysely'
import { unknownIssuer } from '../rules/errors.js'
import type { Instant } from '../rules/instants.js'
import { type Counted, pageOf } from '../rules/model.js'
import { folded } from '../rules/words.js'
import { countOf, type Db } from '../storage/database.js'
import { findIssuer, holding } from './directory.js'
import { type EventData, eventFrom, type RegistryEvent } from './history/events.js'
import { readNamespace } from './history/namespace.js'
import type { PageInput } from './inputs.js'
import type { Task } from './tasks.js'

export interface EventFilter extends PageInput {
  order: 'asc' | 'desc'
  /** Any spelling of one that is or was listed. */
  issuer?: string | undefined
  /** Or else part of a name or DID. */
  issuerLike?: string | undefined
  actor?: string | undefined
  /** `issuer.revoked`, or either half of it. */
  type?: string | undefined
  from?: Instant | undefined
  before?: Instant | undefined
  withoutEchoes?: boolean
  /** It is for a person, who gets the total and `told`. */
  isTold?: boolean
}

/** An event, and what a person needs to make sense of it. */
export interface Told {
  event: RegistryEvent
  /** The issuer's latest name. */
  name: string | undefined
  /** It has not been voided. */
  isListed: boolean
  /** The data of the event that granted its subject, or of the one whose details it replaces. */
  earlier: EventData | undefined
}

/** A token's whole name, or part of the name or subject of a person who came by sign-on. */
function isBy(actor: string): RawBuilder<boolean> {
  return sql`(lower(actor) = lower(${actor}) or (actor like '% (%)' and (${holding(sql`actor`, actor)} or ${holding(sql`lower(actor)`, actor.toLowerCase())})))`
}

async function eventsOf(db: Db, filter: EventFilter): Promise<Counted<RegistryEvent>> {
  const { issuer, issuerLike, actor, type, from, before, order, limit, cursor } = filter
  const spelled = issuer ?? issuerLike
  // One entered in error is no longer listed, but its events are kept.
  const did = spelled && ((await findIssuer(db, spelled, await readNamespace(db)))?.did ?? spelled)
  const isKnown =
    did !== undefined &&
    (await db
      .selectFrom('events')
      .select('seq')
      .where('issuer', '=', did)
      .limit(1)
      .executeTakeFirst())
  if (issuer !== undefined && !isKnown) throw unknownIssuer(issuer)

  let query = db.selectFrom('events')
  if (did !== undefined && isKnown) query = query.where('issuer', '=', did)
  else if (issuerLike)
    query = query.where(
      sql<boolean>`issuer in (select did from issuers where ${holding(sql`search_text`, folded(issuerLike))})`,
    )
  if (actor) query = query.where(isBy(actor))
  if (type) query = query.where(holding(sql`'.' || type || '.'`, `.${type.toLowerCase()}.`))
  if (from !== undefined) query = query.where('recorded_at', '>=', from)
  if (before !== undefined) query = query.where('recorded_at', '<', before)
  if (filter.withoutEchoes) query = query.where('data', 'not like', '{"through":%')
  const rest =
    cursor === undefined ? query : query.where('seq', order === 'asc' ? '>' : '<', cursor)
  const rows = await rest
    .selectAll()
    .orderBy('seq', order)
    .limit(limit + 1)
    .execute()
  return {
    ...pageOf(rows.map(eventFrom), limit, ({ seq }) => seq),
    total: filter.isTold ? await countOf(query) : 0,
  }
}

async function tell(db: Db, event: RegistryEvent): Promise<Told> {
  const { seq, issuer, subject, type } = event
  const latest = db.selectFrom('events').select('data').orderBy('seq', 'desc').limit(1)
  const details = latest
    .where('subject', 'is', null)
    .where('issuer', '=', issuer)
    .where('type', 'in', ['issuer.added', 'issuer.updated'])
  const dataOf = async (query: typeof latest): Promise<EventData | undefined> =>
    JSON.parse((await query.executeTakeFirst())?.data ?? 'null') ?? undefined
  const origin = latest
    .where('subject', '=', subject)
    .where('type', 'in', ['authorization.granted', 'recognition.granted', 'webhook.added'])
  const name = issuer === null ? undefined : (await dataOf(details))?.name
  return {
    event,
    name: name === undefined ? undefined : String(name),
    isListed: issuer !== null && (await findIssuer(db, issuer, undefined)) !== undefined,
    earlier: await dataOf(type === 'issuer.updated' ? details.where('seq', '<', seq) : origin),
  }
}

/** A filter may have to go through the whole history. */
export const eventsTask: Task<EventFilter, Counted<RegistryEvent> & { told: Told[] }> = {
  name: 'events',
  async run({ reader }, filter) {
    const page = await eventsOf(reader, filter)
    const told: Told[] = []
    for (const event of filter.isTold ? page.items : []) told.push(await tell(reader, event))
    return { ...page, told }
  },
}
