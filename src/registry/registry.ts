import { Mutex } from 'async-mutex'
import { sql } from 'kysely'
import { RegistryError } from '../rules/errors.js'
import type { Clock } from '../rules/instants.js'
import type { Database } from '../storage/database.js'
import { Answers } from './answers.js'
import { Directory } from './directory.js'
import { parseHead } from './history/events.js'
import { Transaction } from './history/transaction.js'
import { Outbox } from './outbox.js'

/** The registry: `answers` and `directory` read it, and `change` is the only way to write it. */
export class Registry {
  readonly answers: Answers
  readonly directory: Directory
  private readonly writing = new Mutex()

  constructor(
    readonly database: Database,
    readonly namespace: string | undefined,
    readonly clock: Clock,
  ) {
    this.answers = new Answers(database, namespace)
    this.directory = new Directory(database, namespace, clock)
  }

  /** Runs `work` as one transaction, after all earlier ones. When it resolves, it is on disk. */
  change<Result>(actor: string, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    const { database, namespace } = this
    const run = (): Promise<Result> =>
      database.writer.transaction().execute(async (db) => {
        // Writing the head's row locks it against other instances, in either database.
        const locked = await db
          .updateTable('meta')
          .set({ name: 'head' })
          .where('name', '=', 'head')
          .returning('value')
          .executeTakeFirstOrThrow()
        const now = this.clock()
        const head = parseHead(locked.value)
        const outbox = new Outbox(database, db, now)
        await outbox.announceDue()
        const onRevisions = outbox.announce
        const tx = new Transaction({ database, db, head, actor, now, namespace, onRevisions })
        const result = await work(tx)
        await tx.flush()
        return result
      })
    // Waiting here, and not on the lock, keeps waiters from using up the connection pool.
    return this.writing.runExclusive(run)
  }

  /** Refuses a namespace that would make two registered issuers one. */
  async checkNamespace(): Promise<void> {
    if (this.namespace === undefined) return
    const prefix = `did:indy:${this.namespace}:`
    const { rows } = await sql<{ key: string }>`
      select bare.key from identifiers qualified cross join identifiers bare
      where qualified.key > ${prefix} and qualified.key < ${`${prefix}~`}
        and bare.key = substr(qualified.key, ${sql.lit(prefix.length + 1)})
        and bare.issuer_seq <> qualified.issuer_seq limit 1`.execute(this.database.reader)
    const [clash] = rows
    if (!clash) return
    const message = `--indy-namespace ${this.namespace} would make one issuer of ${clash.key} and ${prefix}${clash.key}, which are registered as two`
    throw new RegistryError('conflict', 'namespace-clash', message)
  }
}
