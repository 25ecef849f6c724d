import { readFileSync } from 'node:fs'
import type { RegistryEvent } from '../registry/history/events.js'
import { endRevokedTokens, lossesIn, markUnsettled } from '../registry/history/operations.js'
import { isSignedByOneOf, keysAfter, readKeys } from '../registry/history/signing-keys.js'
import type { Registry } from '../registry/registry.js'
import { messageOf, RegistryError } from '../rules/errors.js'
import { toUtf8 } from '../storage/text-encodings.js'
import { isHistory, openHistory, refuseFuture } from './history.js'
import { ImportRefusal } from './notes.js'
import { readJson } from './read-json.js'

const CHUNK = 300

export interface Replayed {
  count: number
  warnings: string[]
}

function notRestored(why: string): RegistryError {
  return new RegistryError('invalid', 'restore-refused', `nothing was restored: ${why}`)
}

function replay(registry: Registry, document: unknown): Promise<Replayed> {
  return registry.upkeep('restore', async (tx) => {
    const before = tx.head
    // With the backup's head as the saved one, the export must pass through it.
    const { head, events } = openHistory(document, before)
    if (head.seq < before.seq)
      throw notRestored(
        `the export ends at event ${head.seq}, and is older than the backup, which ends at ${before.seq}`,
      )
    tx.guard.origin = 'replay'
    if (before.seq === 0 && head.seq > 0) tx.namespace = undefined
    const [chunk, operations]: [RegistryEvent[], RegistryEvent[]] = [[], []]
    const appendChunk = async (): Promise<void> => {
      await tx.preload(chunk)
      for (const event of chunk.splice(0)) await tx.append(event)
      await tx.flush()
    }
    for (const event of events()) {
      if (event.seq <= before.seq) continue
      refuseFuture(event, tx.now)
      if (event.issuer === null) operations.push(event)
      if (chunk.push(event) === CHUNK) await appendChunk()
    }
    await appendChunk()

    const [keys, warnings] = [await readKeys(tx.db), lossesIn(operations)]
    if (keys.length === 0)
      warnings.push(
        "the export's signature was not checked, as a backup of release 0.1.0 does not list its keys; check it with audit verify --registry",
      )
    else if (!(await isSignedByOneOf(keysAfter(keys, operations), head)))
      throw notRestored(
        'the export is not signed by this registry, or only by a key that this backup has no reason to trust; use the newest backup',
      )
    await endRevokedTokens(tx.db)
    await markUnsettled(tx.db, before.seq, tx.head.seq, 'continued')
    return { count: tx.head.seq - before.seq, warnings }
  })
}

/** Takes a backup on to the end of a later export of the same registry, which is read a piece at a time. */
export async function replayExport(registry: Registry, path: string): Promise<Replayed> {
  try {
    const document = readJson(
      toUtf8(readFileSync(path), undefined, () => {}),
      'events',
    )
    if (!isHistory(document)) throw notRestored(`${path} is not a JSON export of a registry`)
    return await replay(registry, document)
  } catch (error) {
    if (error instanceof ImportRefusal) throw notRestored(error.errors[0]?.message ?? '')
    if (!(error instanceof RegistryError) || error.code !== 'history-altered') throw error
    throw notRestored(`the export does not go on from this backup: ${messageOf(error)}`)
  }
}
