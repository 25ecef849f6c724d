import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { type Decision, decide, findingOf } from '../rules/decision.js'
import { RegistryError } from '../rules/errors.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import { type Finding, MAX_FINDINGS, type Question } from '../rules/questions.js'
import { grantMatcher, isAnyIssuer, listed } from '../rules/wildcards.js'
import { type Database, type Db, withFixedReader } from '../storage/database.js'
import { findIssuer } from './directory.js'
import { type Held, heldByEquals, heldFrom, type Selection } from './equal-issuers.js'
import { readNamespace } from './history/namespace.js'
import { INDEXED_PREFIX, indexKey, selectAuthorizations } from './rows.js'
import type { Task } from './tasks.js'

/** How many authorizations the wildcards of one query may look through. */
const MAX_EXAMINED = 50_000
const PAGE = 500

/** The decision on each issuer that has something for a credential. */
export async function* decisionsByIssuer(
  database: Database,
  question: Omit<Question, 'issuer'>,
  now: Instant,
  namespace: string | undefined,
): AsyncGenerator<Decision<Held> & { held: Held[] }> {
  const name = credentialName(question.credentialId)
  if (!name) return
  const key = indexKey(name.key)
  for (let after = 0; ; await setImmediate()) {
    const holders = (column: 'credential_key' | 'schema_key'): Promise<{ issuer_seq: number }[]> =>
      database.reader
        .selectFrom('authorizations')
        .select('issuer_seq')
        .where(column, '=', key)
        .where('issuer_seq', '>', after)
        .orderBy('issuer_seq')
        .limit(PAGE)
        .execute()
    const seqs = [...(await holders('credential_key')), ...(await holders('schema_key'))]
      .map((row) => row.issuer_seq)
      .sort((a, b) => a - b)
      .slice(0, PAGE)
    const last = seqs.at(-1)
    if (last === undefined) return
    const rows = await selectAuthorizations(database.reader)
      .where((where) =>
        where.or([where('credential_key', '=', key), where('schema_key', '=', key)]),
      )
      .where(database.among('issuer_seq', seqs))
      .execute()
    const byIssuer = new Map(seqs.map((seq): [number, Held[]] => [seq, []]))
    for (const row of rows) byIssuer.get(row.issuer_seq)?.push(heldFrom(row))
    const parties = [...byIssuer].flatMap(([seq, [first]]) =>
      first ? [{ ...first.party, seq }] : [],
    )
    const ofEquals = await heldByEquals(database, database.reader, parties, namespace)
    for (const party of parties) {
      const more = (ofEquals.get(party.seq) ?? []).filter(({ credentialId, schemaId }) =>
        [credentialId, schemaId ?? []].flat().some((id) => credentialName(id)?.key === name.key),
      )
      // The first listing speaks for all.
      if (more.some((each) => each.issuerSeq < party.seq)) continue
      const held = [...(byIssuer.get(party.seq) ?? []), ...more]
      yield { ...decide({ ...party, authorizations: held }, question, now, namespace), held }
    }
    after = last
  }
}

/** Expands the wildcards of one query, within its limits. */
class Expansion {
  private readonly db: Db
  private examined = 0

  constructor(
    private readonly database: Database,
    private readonly namespace: string | undefined,
    private readonly now: Instant,
    /** Each question counts for one until it is expanded. */
    private found: number,
  ) {
    this.db = database.reader
  }

  async expand(question: Question): Promise<Finding[]> {
    const findings: Finding[] = []
    const source = question.credentialId.includes('*')
      ? this.credentials(question)
      : this.issuers(question)
    for await (const finding of source) {
      if (findings.push(finding) > 1 && ++this.found > MAX_FINDINGS) {
        const message = `the answer would hold more than ${MAX_FINDINGS} items; narrow the wildcards or split the query`
        throw new RegistryError('too-large', 'response-too-large', message)
      }
    }
    await setImmediate()
    return listed(question, findings)
  }

  private examine(): void {
    if (++this.examined <= MAX_EXAMINED) return
    const message = `the wildcards range over more than ${MAX_EXAMINED} authorizations; name the issuer or more of the credential`
    throw new RegistryError('too-large', 'response-too-large', message)
  }

  private async *issuers(question: Question): AsyncGenerator<Finding> {
    const { database, now, namespace } = this
    for await (const decision of decisionsByIssuer(database, question, now, namespace)) {
      this.examine()
      const issuer = decision.standings[0]?.authorization.issuerDid
      if (issuer !== undefined) yield findingOf({ ...question, issuer }, decision)
    }
  }

  private async *credentials(question: Question): AsyncGenerator<Finding> {
    const name = credentialName(question.credentialId)
    if (!name) return
    const match = grantMatcher(question, this.now, this.namespace)
    for await (const held of isAnyIssuer(question)
      ? this.ofAnyIssuer(name.key)
      : this.ofIssuer(question.issuer)) {
      this.examine()
      const finding = match(held, held.party)
      if (finding) yield finding
    }
  }

  private async *ofIssuer(identifier: string): AsyncGenerator<Held> {
    const issuer = await findIssuer(this.db, identifier, this.namespace)
    if (!issuer) return
    const own = selectAuthorizations(this.db).where('issuer_seq', '=', issuer.seq)
    yield* this.paged((last) =>
      own.where('authorizations.seq', '>', last?.seq ?? 0).orderBy('authorizations.seq'),
    )
  }

  private ofAnyIssuer(patternKey: string): AsyncGenerator<Held> {
    const literal = patternKey.slice(0, Math.min(patternKey.indexOf('*'), INDEXED_PREFIX - 1))
    // The key of a did:sov or did:indy id starts differently from the id itself.
    const respelled = ['did:sov:', 'did:indy:'].some(
      (start) => start.startsWith(literal) || literal.startsWith(start),
    )
    const prefix = respelled ? '' : literal.replace(/\p{Cs}$/u, '')
    const order = sql`credential_key, issuer_seq, authorizations.seq`
    return this.paged((last) => {
      const from = last ? [last.credential_key, last.issuer_seq, last.seq] : [prefix, 0, 0]
      return selectAuthorizations(this.db)
        .where(sql<boolean>`(${order}) > (${sql.join(from)})`)
        .where('credential_key', '<', `${prefix}\u{10ffff}`)
        .orderBy(order)
    })
  }

  private async *paged(
    pageAfter: (last?: { credential_key: string; issuer_seq: number; seq: number }) => Selection,
  ): AsyncGenerator<Held> {
    let rows = await pageAfter().limit(PAGE).execute()
    yield* rows.map(heldFrom)
    while (rows.length === PAGE) {
      await setImmediate()
      rows = await pageAfter(rows.at(-1)).limit(PAGE).execute()
      yield* rows.map(heldFrom)
    }
  }
}

/** `others` is how many plain questions the same query has. */
export const wildcardsTask: Task<
  { questions: Question[]; others: number; now: Instant },
  Finding[][]
> = {
  name: 'wildcards',
  run: (live, { questions, others, now }) =>
    withFixedReader(live, async (database) => {
      const expansion = new Expansion(
        database,
        await readNamespace(database.reader),
        now,
        questions.length + others,
      )
      const findings: Finding[][] = []
      for (const question of questions) findings.push(await expansion.expand(question))
      return findings
    }),
}
