import { sql } from 'kysely'
import { RegistryError } from '../../rules/errors.js'
import { type Db, readMeta, writeMeta } from '../../storage/database.js'

// `--indy-namespace` changes answers, so every instance reads it from the database.

export const NAMESPACE_SETTING = 'indy-namespace'

export async function readNamespace(db: Db): Promise<string | undefined> {
  return (await readMeta(db, NAMESPACE_SETTING)) || undefined
}

export function writeNamespace(db: Db, namespace: string | undefined): Promise<void> {
  return writeMeta(db, NAMESPACE_SETTING, namespace ?? '')
}

/** Refuses a namespace that would make two registered issuers one. */
export async function refuseClash(db: Db, namespace: string): Promise<void> {
  const prefix = `did:indy:${namespace}:`
  const { rows } = await sql<{ key: string }>`
    select bare.key from identifiers qualified cross join identifiers bare
    where qualified.key > ${prefix} and qualified.key < ${`${prefix}~`}
      and bare.key = substr(qualified.key, ${sql.lit(prefix.length + 1)})
      and bare.issuer_seq <> qualified.issuer_seq limit 1`.execute(db)
  const [clash] = rows
  if (!clash) return
  const message = `--indy-namespace ${namespace} would make one issuer of ${clash.key} and ${prefix}${clash.key}, which are registered as two`
  throw new RegistryError('conflict', 'namespace-clash', message)
}
