import { sha256 } from '@noble/hashes/sha2.js'
import { base64, hex, utf8 } from '@scure/base'
import type { Hash } from './merkle.js'

// The signed notes of c2sp.org: signed-note, tlog-checkpoint and tlog-cosignature.

export const ED25519 = 0x01
export const COSIGNATURE = 0x04
export type SignatureType = typeof ED25519 | typeof COSIGNATURE

const MAX_SIGNATURES = 100

export interface Checkpoint {
  origin: string
  size: number
  root: Hash
}

export interface Note extends Checkpoint {
  /** What is signed. */
  text: string
  /** Those under the origin's own name, each with its key id first. */
  signatures: Uint8Array[]
}

/** A log's name: its URL with no scheme. A key's name can hold no plus sign. */
export function originOf(registryUrl: string): string {
  const { host, pathname } = new URL(registryUrl)
  const path = pathname.replace(/\/$/, '').replace(/%7e/gi, '~').replaceAll('+', '%2B')
  return `${host}${path}/log`
}

export function checkpointText({ origin, size, root }: Checkpoint): string {
  return `${origin}\n${size}\n${base64.encode(root)}\n`
}

export function cosignedText(text: string, seconds: number | bigint): string {
  return `cosignature/v1\ntime ${seconds}\n${text}`
}

export function keyIdOf(name: string, type: SignatureType, key: Uint8Array): Uint8Array {
  return sha256(Uint8Array.of(...utf8.decode(`${name}\n`), type, ...key)).subarray(0, 4)
}

export function verifierKey(name: string, type: SignatureType, key: Uint8Array): string {
  const id = hex.encode(keyIdOf(name, type, key))
  return `${name}+${id}+${base64.encode(Uint8Array.of(type, ...key))}`
}

export function signatureLine(
  name: string,
  type: SignatureType,
  key: Uint8Array,
  signature: Uint8Array,
): string {
  return `— ${name} ${base64.encode(Uint8Array.of(...keyIdOf(name, type, key), ...signature))}\n`
}

/** It checks no signature. Undefined if the text is no checkpoint. */
export function parseNote(note: string): Note | undefined {
  const [, text, origin = '', size, root = '', lines = ''] =
    /^(([^\s+]{1,2048})\n(0|[1-9]\d{0,14})\n([\w+/]{43}=)\n)\n(.*)\n$/s.exec(note) ?? []
  const parts = lines.split('\n', MAX_SIGNATURES).map((line) => line.split(' '))
  if (text === undefined || parts.some((each) => each.length !== 3 || each[0] !== '—'))
    return undefined
  try {
    const own = parts.filter(([, name]) => name === origin)
    const signatures = own.map(([, , signature = '']) => base64.decode(signature))
    return { text, origin, size: Number(size), root: base64.decode(root), signatures }
  } catch {
    return undefined
  }
}
