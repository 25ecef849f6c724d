import { LRUCache } from 'lru-cache'
import { credentialName, issuerKeys } from '../rules/identifiers.js'
import type { Question } from '../rules/questions.js'
import type { Database } from '../storage/database.js'
import { candidateReader, ENDING, type Held, type Wanted } from './candidates.js'
import { NAMESPACE_SETTING } from './history/namespace.js'
import { indexKey } from './rows.js'

const MAX_BYTES = 80 * 1024 * 1024
/** Roughly, what an entry takes beside its key, and what each grant in it does. */
const [ENTRY_BYTES, GRANT_BYTES] = [150, 500]

type Lists = (readonly Held[])[]

export interface Found {
  /** For each question, the authorizations that can bear on it, in lists that questions may share. */
  held: Lists[]
  namespace: string | undefined
}

export function countOf(lists: Lists): number {
  return lists.reduce((sum, list) => sum + list.length, 0)
}

function wantedFor(
  { issuer, credentialId, schema }: Question,
  namespace: string | undefined,
): Wanted[] {
  const keys = [credentialId, schema?.id ?? ''].flatMap((id) => {
    const name = credentialName(id)
    return name ? indexKey(name.key) : []
  })
  if (schema) keys.push(ENDING)
  return issuerKeys(issuer, namespace).flatMap((party) => keys.map((key): Wanted => [party, key]))
}

/** The lengths keep any one question from spelling the key of another. */
function keyOf({ issuer, credentialId, schema }: Question): string {
  const key = `${issuer.length} ${credentialId.length} ${issuer}${credentialId}`
  return schema ? `${key} ${schema.id}` : key
}

/**
 * The grants that questions have lately been about. Every look-up first reads the history's head,
 * and any change empties the cache. So it is never behind, and says nothing without the database.
 */
export class GrantCache {
  private readonly read: ReturnType<typeof candidateReader>
  private readonly readVersion: () => Promise<string>
  private version = ''
  private readonly entries = new LRUCache<string, Lists>({
    maxSize: MAX_BYTES,
    sizeCalculation: (lists, key) => ENTRY_BYTES + 2 * key.length + GRANT_BYTES * countOf(lists),
  })

  constructor(database: Database) {
    this.read = candidateReader(database)
    this.readVersion = database.prepareMeta(['head', NAMESPACE_SETTING])
  }

  async find(questions: Question[]): Promise<Found> {
    const version = await this.readVersion()
    if (version !== this.version) this.entries.clear()
    this.version = version
    const namespace = version.split(' ')[1] || undefined
    const keys = questions.map(keyOf)
    // The oldest entry goes first: keeping them in the order of use costs more than it saves.
    const held = keys.map((key) => this.entries.peek(key))
    if (held.every((each) => each !== undefined)) return { held, namespace }

    const missing = new Map<string, Wanted[]>()
    for (const [at, question] of questions.entries()) {
      if (!held[at]) missing.set(keys[at] ?? '', wantedFor(question, namespace))
    }
    const distinct = new Map([...missing.values()].flat().map((pair) => [pair.join(' '), pair]))
    const lists = await this.read([...distinct.values()])
    const byPair = new Map([...distinct.keys()].map((name, at) => [name, lists[at] ?? []]))
    const found = new Map<string, Lists>()
    for (const [key, pairs] of missing)
      found.set(
        key,
        pairs.map((pair) => byPair.get(pair.join(' ')) ?? []),
      )
    // Another look-up may have seen a later head meanwhile.
    if (version === this.version) for (const [key, each] of found) this.entries.set(key, each)
    return { held: keys.map((key, at) => held[at] ?? found.get(key) ?? []), namespace }
  }
}
