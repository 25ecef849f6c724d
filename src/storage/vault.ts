import { createHmac, randomBytes, scryptSync } from 'node:crypto'
import sodium from 'sodium-native'
import { RegistryError } from '../rules/errors.js'
import { rowPages } from './copy.js'
import { type Db, readMeta, writeMeta } from './database.js'

const NONCE = sodium.crypto_secretbox_NONCEBYTES
const MAC = sodium.crypto_secretbox_MACBYTES

/** Encrypts the secrets kept in the database, under a key derived from `WALLET_KEY`. */
export class Vault {
  constructor(
    private readonly key: Buffer,
    /** It outlives a change of wallet key, since the tokens behind stored digests are not known. */
    private readonly digestKey = key,
  ) {}

  /** A vault for another wallet key that gives the same digests, and the record that opens it. */
  under(walletKey: string): [Vault, record: string] {
    const salt = randomBytes(16).toString('base64')
    const vault = new Vault(scryptSync(walletKey, salt, 32), this.digestKey)
    return [vault, [salt, vault.seal(Buffer.from('check')), vault.seal(this.digestKey)].join(':')]
  }

  seal(secret: Buffer): string {
    const nonce = randomBytes(NONCE)
    const box = Buffer.alloc(secret.length + MAC)
    sodium.crypto_secretbox_easy(box, secret, nonce, this.key)
    return Buffer.concat([nonce, box]).toString('base64')
  }

  open(sealed: string): Buffer {
    const bytes = Buffer.from(sealed, 'base64')
    const [nonce, box] = [bytes.subarray(0, NONCE), bytes.subarray(NONCE)]
    const secret = Buffer.alloc(box.length - MAC)
    if (sodium.crypto_secretbox_open_easy(secret, box, nonce, this.key)) return secret
    const message = 'TRUST_REGISTRY_WALLET_KEY is not the key of this database'
    throw new RegistryError('forbidden', 'wrong-wallet-key', message)
  }

  /** A digest that someone with the database alone cannot test guesses against. */
  digest(purpose: string, text: string): string {
    return createHmac('sha256', this.digestKey).update(`${purpose}\n${text}`).digest('base64url')
  }
}

export async function hasVault(db: Db): Promise<boolean> {
  return (await readMeta(db, 'vault')) !== undefined
}

/** The first key to open a database's vault becomes its key; any other is refused. */
export async function openVault(db: Db, walletKey: string): Promise<Vault> {
  const stored = await readMeta(db, 'vault')
  if (stored !== undefined) {
    const [salt = '', check = '', digestKey] = stored.split(':')
    const key = scryptSync(walletKey, salt, 32)
    const vault = new Vault(key)
    vault.open(check)
    return digestKey ? new Vault(key, vault.open(digestKey)) : vault
  }
  const salt = randomBytes(16).toString('base64')
  const vault = new Vault(scryptSync(walletKey, salt, 32))
  const inserted = await db
    .insertInto('meta')
    .values({ name: 'vault', value: `${salt}:${vault.seal(Buffer.from('check'))}` })
    .onConflict((conflict) => conflict.doNothing())
    .returning('name')
    .executeTakeFirst()
  return inserted ? vault : openVault(db, walletKey)
}

/** Seals every secret of a registry under another wallet key. `db` must be a transaction. */
export async function reseal(db: Db, old: Vault, walletKey: string): Promise<Vault> {
  const [vault, record] = old.under(walletKey)
  for await (const rows of rowPages(db, 'agent_keys')) {
    const sealed = rows.map(({ id, sealed_seed: seed }) => ({
      id,
      sealed_seed: vault.seal(old.open(seed)),
    }))
    await db
      .insertInto('agent_keys')
      .values(sealed)
      .onConflict((it) =>
        it.column('id').doUpdateSet((row) => ({ sealed_seed: row.ref('excluded.sealed_seed') })),
      )
      .execute()
  }
  for (const { id, sealed_secret: secret } of await db
    .selectFrom('webhooks')
    .selectAll()
    .execute()) {
    await db
      .updateTable('webhooks')
      .set({ sealed_secret: vault.seal(old.open(secret)) })
      .where('id', '=', id)
      .execute()
  }
  await writeMeta(db, 'vault', record)
  return vault
}

export function newSecret(): string {
  return randomBytes(32).toString('base64url')
}
