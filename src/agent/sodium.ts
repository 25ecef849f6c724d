import sodium from 'sodium-native'
import type { Sealed } from '../trust-input/envelope.js'

// libsodium's calls, returning their output. Those that open throw if it does not authenticate.

// The published types lack these two, which take the arguments of their XChaCha counterparts.
declare module 'sodium-native' {
  // Any byte array will do as a key.
  export function crypto_secretbox_easy(
    boxed: Buffer,
    data: Buffer,
    nonce: Buffer,
    key: Uint8Array,
  ): void
  export function crypto_secretbox_open_easy(
    data: Buffer,
    boxed: Buffer,
    nonce: Buffer,
    key: Uint8Array,
  ): boolean
  export const crypto_aead_chacha20poly1305_ietf_encrypt_detached: typeof crypto_aead_xchacha20poly1305_ietf_encrypt_detached
  export const crypto_aead_chacha20poly1305_ietf_decrypt_detached: typeof crypto_aead_xchacha20poly1305_ietf_decrypt_detached
}

const MAC = 16

export type Bytes = Buffer<ArrayBuffer>

export interface KeyPair {
  publicKey: Buffer
  secretKey: Buffer
}

function filled(length: number, fill: (output: Buffer) => unknown): Bytes {
  const output = length >= 0 && Buffer.allocUnsafe(length)
  if (!output || fill(output) === false) throw new Error('the ciphertext does not authenticate')
  return output
}

export function random(length: number): Bytes {
  return filled(length, sodium.randombytes_buf)
}

export function signingKeyPair(seed: Buffer): KeyPair {
  const pair = { publicKey: Buffer.alloc(32), secretKey: Buffer.alloc(64) }
  sodium.crypto_sign_seed_keypair(pair.publicKey, pair.secretKey, seed)
  return pair
}

export function boxPublicKey(signingPublicKey: Buffer): Bytes {
  return filled(32, (key) => sodium.crypto_sign_ed25519_pk_to_curve25519(key, signingPublicKey))
}

export function boxKeyPair(signing: KeyPair): KeyPair {
  const secretKey = Buffer.alloc(32)
  sodium.crypto_sign_ed25519_sk_to_curve25519(secretKey, signing.secretKey)
  return { publicKey: boxPublicKey(signing.publicKey), secretKey }
}

export function sign(data: Buffer, secretKey: Buffer): Bytes {
  return filled(64, (signature) => sodium.crypto_sign_detached(signature, data, secretKey))
}

export function verify(signature: Buffer, data: Buffer, publicKey: Buffer): boolean {
  return signature.length === 64 && sodium.crypto_sign_verify_detached(signature, data, publicKey)
}

export function sealBox(data: Buffer, theirs: Buffer): Bytes {
  const length = data.length + sodium.crypto_box_SEALBYTES
  return filled(length, (sealed) => sodium.crypto_box_seal(sealed, data, theirs))
}

export function openSealedBox(sealed: Buffer, ours: KeyPair): Bytes {
  return filled(sealed.length - sodium.crypto_box_SEALBYTES, (data) =>
    sodium.crypto_box_seal_open(data, sealed, ours.publicKey, ours.secretKey),
  )
}

export function box(data: Buffer, nonce: Buffer, theirs: Buffer, ours: KeyPair): Bytes {
  return filled(data.length + MAC, (boxed) =>
    sodium.crypto_box_easy(boxed, data, nonce, theirs, ours.secretKey),
  )
}

export function openBox(boxed: Buffer, nonce: Buffer, theirs: Buffer, ours: KeyPair): Bytes {
  return filled(boxed.length - MAC, (data) =>
    sodium.crypto_box_open_easy(data, boxed, nonce, theirs, ours.secretKey),
  )
}

export function sharedSecret(ours: KeyPair, theirs: Buffer): Bytes {
  return filled(32, (secret) => sodium.crypto_scalarmult(secret, ours.secretKey, theirs))
}

export function secretBox(data: Buffer, nonce: Buffer, key: Uint8Array): Bytes {
  return filled(data.length + MAC, (boxed) => sodium.crypto_secretbox_easy(boxed, data, nonce, key))
}

export function openSecretBox(boxed: Buffer, nonce: Buffer, key: Uint8Array): Bytes {
  return filled(boxed.length - MAC, (data) =>
    sodium.crypto_secretbox_open_easy(data, boxed, nonce, key),
  )
}

export function chachaSeal(
  data: Buffer,
  aad: Buffer,
  iv: Buffer,
  key: Buffer,
): Sealed<Buffer> & { ciphertext: Bytes; tag: Bytes } {
  const tag = Buffer.allocUnsafe(MAC)
  const ciphertext = filled(data.length, (output) =>
    sodium.crypto_aead_chacha20poly1305_ietf_encrypt_detached(
      output,
      tag,
      data,
      aad,
      null,
      iv,
      key,
    ),
  )
  return { ciphertext, tag, iv }
}

export function chachaOpen(
  { ciphertext, tag, iv }: Sealed<Buffer>,
  aad: Buffer,
  key: Buffer,
): Bytes {
  return filled(ciphertext.length, (data) =>
    sodium.crypto_aead_chacha20poly1305_ietf_decrypt_detached(
      data,
      null,
      ciphertext,
      tag,
      aad,
      iv,
      key,
    ),
  )
}
