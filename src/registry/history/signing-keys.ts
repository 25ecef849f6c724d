import { createPublicKey, verify } from 'node:crypto'
import { z } from 'zod'
import { jwkOf } from '../../network/public-keys.js'
import { keyIn } from '../../rules/did-documents.js'
import { type Db, readMeta } from '../../storage/database.js'
import type { RegistryEvent } from './events.js'
import { type SignedHead, verifyHead } from './signed-head.js'

// The keys that the registry has signed with, oldest first.

export const SIGNING_KEYS = 'signing-keys'
/** In the wallet, of the key that a registry starts with. */
export const FIRST_KEY_ID = 'identity'

export const keyView = z.object({
  key: z.string().describe('The public key as multibase, which is the fragment of its kid'),
  state: z.enum(['current', 'retired', 'compromised']),
  since: z.string().nullable().describe('Null for the first'),
})

export interface SigningKey extends z.output<typeof keyView> {
  /** Null for one that is known only from a restored history. */
  walletId: string | null
}

export async function readKeys(db: Db): Promise<SigningKey[]> {
  return JSON.parse((await readMeta(db, SIGNING_KEYS)) ?? '[]')
}

/** An earlier key, not yet compromised, signs this, so that no edited export can add a key of its own to the DID document. */
export function endorsementOf(key: string): Buffer {
  return Buffer.from(`trust-registry-key-rotation\n${key}`)
}

function jwkFor({ key }: Pick<SigningKey, 'key'>): ReturnType<typeof jwkOf> {
  return jwkOf(Buffer.from(keyIn(key) ?? []))
}

function isEndorsed(keys: SigningKey[], { data }: RegistryEvent): boolean {
  const signature = Buffer.from(String(data.endorsement), 'base64url')
  return keys.some(
    (each) =>
      each.state !== 'compromised' &&
      verify(
        null,
        endorsementOf(String(data.key)),
        createPublicKey({ format: 'jwk', key: { ...jwkFor(each) } }),
        signature,
      ),
  )
}

export function withCompromised(keys: SigningKey[], key: unknown): SigningKey[] {
  return keys.map((each) => (each.key === key ? { ...each, state: 'compromised' } : each))
}

export function withCurrent(keys: SigningKey[], current: Omit<SigningKey, 'state'>): SigningKey[] {
  const earlier = keys.map(
    (each): SigningKey => (each.state === 'current' ? { ...each, state: 'retired' } : each),
  )
  return [...earlier, { ...current, state: 'current' }]
}

/** The keys after these events, which count only if one of these keys then signed their export. */
export function keysAfter(before: SigningKey[], events: RegistryEvent[]): SigningKey[] {
  let keys = before
  for (const event of events) {
    const { key, previous, compromised } = event.data
    if (event.type === 'key.compromised') keys = withCompromised(keys, key)
    if (event.type !== 'key.rotated' || !isEndorsed(keys, event)) continue
    if (!keys.some((each) => each.key === key))
      keys = withCurrent(keys, { key: String(key), since: event.recordedAt, walletId: null })
    if (compromised) keys = withCompromised(keys, previous)
  }
  return keys
}

/** Whether one of these keys signed the head, under whichever DID the registry had then. */
export function isSignedByOneOf(keys: SigningKey[], head: SignedHead): Promise<boolean> {
  const assertionMethod = keys
    .filter(({ state }) => state !== 'compromised')
    .map((each) => ({ id: `${head.registry}#${each.key}`, publicKeyJwk: { ...jwkFor(each) } }))
  return verifyHead(head, { id: head.registry, assertionMethod }).then(
    () => true,
    () => false,
  )
}
