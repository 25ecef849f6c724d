import { randomUUID } from 'node:crypto'
import {
  chmodSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { messageOf, RegistryError } from '../rules/errors.js'

export const SECRET_FILES = ['admin-token', 'wallet-key'] as const
// Each process has names of its own, so that those which share a folder do not share a token.
export type TokenFile = 'admin-token' | 'issuer-token' | 'verifier-token'
export type UrlFile = 'server-url' | 'issuer-url'
type Kept = 'wallet-key' | TokenFile | UrlFile

const OWN_FILES =
  /^((admin|issuer|verifier)-token|wallet-key|(server|issuer)-url|mail$|(registry|issuer|askar)\.db)/

export class DataFolder {
  constructor(readonly path: string) {}

  file(name: Kept | 'registry.db' | 'issuer.db' | 'askar.db' | 'mail'): string {
    return join(this.path, name)
  }

  create(): void {
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 })
      // A folder that holds other things too, such as a home, keeps its mode.
      const isOurs = readdirSync(this.path).every((name) => OWN_FILES.test(name))
      if (isOurs && statSync(this.path).uid === process.getuid?.()) chmodSync(this.path, 0o700)
    } catch (cause) {
      const message = `--data-dir cannot be used: ${messageOf(cause)}`
      throw new RegistryError('invalid', 'bad-setting', message, { cause })
    }
  }

  read(name: Kept): string | undefined {
    if (!existsSync(this.file(name))) return undefined
    const value = readFileSync(this.file(name), 'utf8').trim()
    if (value || name.endsWith('-url')) return value || undefined
    throw new RegistryError('invalid', 'bad-setting', `${this.file(name)} is empty; restore it`)
  }

  /** Tells the command where this folder's server is, until the returned function is called. */
  announce(url: string, name: UrlFile = 'server-url'): () => void {
    writeFileSync(this.file(name), url)
    return () => {
      if (this.read(name) === url) rmSync(this.file(name), { force: true })
    }
  }

  replace(name: Kept, value: string): void {
    const draft = `${this.file(name)}.${randomUUID()}`
    writeFileSync(draft, `${value}\n`, { mode: 0o600, flush: true })
    renameSync(draft, this.file(name))
  }

  /** Keeps `fresh` unless a value is there already. Two processes starting together agree on one. */
  keep(name: Kept, fresh: string): string {
    const draft = `${this.file(name)}.${randomUUID()}`
    writeFileSync(draft, `${fresh}\n`, { mode: 0o600, flush: true })
    try {
      linkSync(draft, this.file(name))
    } catch (error) {
      if (!existsSync(this.file(name))) throw error
    } finally {
      rmSync(draft)
    }
    return this.read(name) ?? fresh
  }
}
