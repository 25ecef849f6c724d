import { EventEmitter } from 'node:events'
import { existsSync } from 'node:fs'
import { copyFile, mkdir, readFile, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname } from 'node:path'
import type { AgentDependencies, FileSystem } from '@credo-ts/core'
import { WebSocket } from 'ws'
import type { Send } from '../network/outbound.js'

class NodeFileSystem implements FileSystem {
  readonly dataPath = tmpdir()
  readonly cachePath = tmpdir()
  readonly tempPath = tmpdir()

  async exists(path: string): Promise<boolean> {
    return existsSync(path)
  }

  /** Credo passes the path of a file, and means the folder it is in. */
  async createDirectory(path: string): Promise<void> {
    await mkdir(dirname(path), { recursive: true })
  }

  copyFile(from: string, to: string): Promise<void> {
    return copyFile(from, to)
  }

  write(path: string, data: string): Promise<void> {
    return writeFile(path, data)
  }

  read(path: string): Promise<string> {
    return readFile(path, 'utf8')
  }

  delete(path: string): Promise<void> {
    return rm(path, { recursive: true, force: true })
  }

  async downloadToFile(): Promise<void> {
    throw new Error('this agent downloads no files')
  }
}

/** What `@credo-ts/node` would supply, with Credo's own GET requests put through the guard. */
export function nodeDependencies(send: Send): AgentDependencies {
  return {
    FileSystem: NodeFileSystem,
    EventEmitterClass: EventEmitter,
    WebSocketClass: WebSocket,
    async fetch(input, init) {
      const { url, method, headers } = new Request(input, init)
      if (method !== 'GET') throw new Error(`this agent makes no ${method} request of Credo's`)
      const reply = await send({ url, headers: Object.fromEntries(headers) })
      const type = { 'content-type': reply.headers['content-type'] ?? '' }
      return new Response(reply.body, { status: reply.status, headers: type })
    },
  }
}
