import { createHmac, randomBytes, scryptSync } from 'node:crypto'
import sodium from 'sodium-native'
import { RegistryError } from '../rules/errors.js'
import { type Db, readMeta } from './database.js'

const NONCE = sodium.crypto_secretbox_NONCEBYTES
const MAC = sodium.crypto_secretbox_MACBYTES

/** Encrypts the secrets kept in the database, under a key derived from `WALLET_KEY`. */
export class Vault {
  constructor(private readonly key: Buffer) {}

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
    const message = 'TRUST_REGISTRY_WALLET_KEY is not the key this database was created with'
    throw new RegistryError('forbidden', 'wrong-wallet-key', message)
  }

  /** A digest that someone with the database alone cannot test guesses against. */
  digest(purpose: string, text: string): string {
    return createHmac('sha256', this.key).update(`${purpose}\n${text}`).digest('base64url')
  }
}

export async function hasVault(db: Db): Promise<boolean> {
  return (await readMeta(db, 'vault')) !== undefined
}

/** The first key to open a database's vault becomes its key; any other is refused. */
export async function openVault(db: Db, walletKey: string): Promise<Vault> {
  const derive = (salt: string): Vault => new Vault(scryptSync(walletKey, salt, 32))
  const stored = await readMeta(db, 'vault')
  if (stored !== undefined) {
    const [salt = '', check = ''] = stored.split(':')
    const vault = derive(salt)
    vault.open(check)
    return vault
  }
  const salt = randomBytes(16).toString('base64')
  const vault = derive(salt)
  const inserted = await db
    .insertInto('meta')
    .values({ name: 'vault', value: `${salt}:${vault.seal(Buffer.from('check'))}` })
    .onConflict((conflict) => conflict.doNothing())
    .returning('name')
    .executeTakeFirst()
  return inserted ? vault : openVault(db, walletKey)
}

export function newSecret(): string {
  return randomBytes(32).toString('base64url')
}
