import { Mutex } from 'async-mutex'
import { readUnsettled, redo } from '../registry/history/operations.js'
import type { Registry } from '../registry/registry.js'
import { deleteMeta } from '../storage/database.js'
import type { Rotation } from './rotation.js'
import type { Verifiers } from './verifiers.js'

/**
 * Returns the function that does again what imported events did to connections, the invitation, keys,
 * webhooks and applications. Each step can be repeated, so the next call finishes what a crash left.
 */
export function settler(
  registry: Registry,
  verifiers: Verifiers,
  rotation: Rotation,
): () => Promise<void> {
  const mutex = new Mutex()
  return () =>
    mutex.runExclusive(async () => {
      for (const { name, events, provenance } of await readUnsettled(registry.database.reader)) {
        for (const { type, subject } of events) {
          if (type === 'connection.removed')
            await verifiers.connections.removeIfThere(subject ?? '')
        }
        if (provenance !== 'foreign' && events.some(({ type }) => type === 'invitation.rotated'))
          await verifiers.replaceLostInvitation()
        if (provenance === 'continued' || provenance === 'parted') await rotation.follow(events)
        await registry.upkeep('restore', async ({ db }) => {
          for (const event of events) await redo(db, event, provenance)
          await deleteMeta(db, name)
        })
      }
    })
}
