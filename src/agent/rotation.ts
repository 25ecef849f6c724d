import { randomUUID } from 'node:crypto'
import { Mutex } from 'async-mutex'
import type { z } from 'zod'
import type { RegistryEvent } from '../registry/history/events.js'
import {
  endorsementOf,
  FIRST_KEY_ID,
  keysAfter,
  type keyView,
  readKeys,
  SIGNING_KEYS,
  type SigningKey,
  withCompromised,
  withCurrent,
} from '../registry/history/signing-keys.js'
import type { Transaction } from '../registry/history/transaction.js'
import type { Registry } from '../registry/registry.js'
import { multibaseOf } from '../rules/did-documents.js'
import { RegistryError, unknownSubject } from '../rules/errors.js'
import { iso } from '../rules/instants.js'
import { writeMeta } from '../storage/database.js'
import { type Identity, identityKey } from './identity.js'

type KeyView = z.output<typeof keyView>

interface NextKey {
  key: string
  walletId: string
  endorsement: string
  /** The kid that it is to take over from. */
  after: string
}

interface Grounds {
  compromised?: boolean | undefined
  reason?: string | null | undefined
}

/** Changes the signing key. A new one is in the wallet first, and counts from the transaction that records it. */
export class Rotation {
  private readonly rotating = new Mutex()

  constructor(
    private readonly registry: Registry,
    private readonly identity: Identity,
  ) {}

  async list(): Promise<KeyView[]> {
    return (await readKeys(this.registry.database.reader)).map(({ key, state, since }) => ({
      key,
      state,
      since,
    }))
  }

  private async prepare(): Promise<NextKey> {
    const signer = await this.identity.current()
    const walletId = `${FIRST_KEY_ID}-${randomUUID()}`
    const key = multibaseOf(await identityKey(this.identity.context, walletId))
    return {
      key,
      walletId,
      endorsement: Buffer.from(await signer.sign(endorsementOf(key))).toString('base64url'),
      after: signer.kid,
    }
  }

  private async record(
    tx: Transaction,
    keys: SigningKey[],
    { key, walletId, endorsement }: NextKey,
    { compromised, reason }: Grounds,
  ): Promise<void> {
    const previous = keys.at(-1)?.key ?? null
    await tx.record({
      type: 'key.rotated',
      reason,
      data: { key, previous, compromised: compromised ? 'yes' : null, endorsement },
    })
    const after = withCurrent(compromised ? withCompromised(keys, previous) : keys, {
      key,
      walletId,
      since: iso(tx.now),
    })
    await writeMeta(tx.db, SIGNING_KEYS, JSON.stringify(after))
  }

  async rotate(actor: string, grounds: Grounds): Promise<KeyView[]> {
    if (!this.identity.did.startsWith('did:web:')) {
      const message =
        'a did:key is its key, and cannot rotate; serve with an https:// --public-url to get a did:web, rotate that, and give verifiers the new DID'
      throw new RegistryError('conflict', 'cannot-rotate', message)
    }
    await this.rotating.runExclusive(async () => {
      const next = await this.prepare()
      await this.registry.change(actor, async (tx) => {
        const keys = await readKeys(tx.db)
        // Otherwise the key marked as compromised would not be the one that was meant.
        if (!next.after.endsWith(`#${keys.at(-1)?.key}`))
          throw new RegistryError(
            'conflict',
            'rotated-meanwhile',
            'the key has just been rotated by someone else; look at the list of keys',
          )
        await this.record(tx, keys, next, grounds)
      })
      await this.identity.current()
    })
    return this.list()
  }

  async markCompromised(
    actor: string,
    key: string,
    reason: string | null | undefined,
  ): Promise<KeyView[]> {
    await this.registry.change(actor, async (tx) => {
      const keys = await readKeys(tx.db)
      const { state } = keys.find((each) => each.key === key) ?? {}
      if (!state) throw unknownSubject('key', key)
      if (state === 'current')
        throw new RegistryError(
          'conflict',
          'key-in-use',
          'that key is in use; rotate it, and say there that it is compromised',
        )
      if (state === 'compromised') return
      await tx.record({ type: 'key.compromised', reason, data: { key } })
      await writeMeta(tx.db, SIGNING_KEYS, JSON.stringify(withCompromised(keys, key)))
    })
    return this.list()
  }

  /** Follows a restored history. If that leaves no usable key, since no history holds a secret, it makes one. */
  async follow(events: RegistryEvent[]): Promise<void> {
    if (!events.some(({ type }) => type.startsWith('key.'))) return
    const isUsable = (keys: SigningKey[]): boolean =>
      keys.at(-1)?.state === 'current' && keys.at(-1)?.walletId !== null
    const expected = keysAfter(await readKeys(this.registry.database.reader), events)
    const next = isUsable(expected) ? undefined : await this.prepare()
    await this.registry.upkeep('restore', async (tx) => {
      const keys = keysAfter(await readKeys(tx.db), events)
      if (isUsable(keys)) await writeMeta(tx.db, SIGNING_KEYS, JSON.stringify(keys))
      else if (next)
        await this.record(tx, keys, next, {
          reason: 'the key before it was lost, or withdrawn, in the restored history',
        })
    })
    await this.identity.current()
  }
}
