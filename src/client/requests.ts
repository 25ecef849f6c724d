import { concatBytes } from '@noble/hashes/utils.js'
import { messageOf } from '../rules/errors.js'
import { isObject, parseJson } from '../rules/json.js'
import { TrustInputError } from '../trust-input/errors.js'
import { textOf } from '../trust-input/jws.js'

/** The largest response is 10,000 items of two long identifiers. */
const MAX_REPLY_BYTES = 64 * 1024 * 1024

export interface Reply {
  status: number
  text: string
  /** After any redirect. */
  url: string
}

export function unreachable(why: string, cause?: unknown): TrustInputError {
  return new TrustInputError('unreachable', `cannot reach the registry: ${why}`, { cause })
}

/** What an HTTP error says of itself. */
export function complaintIn({ status, text }: Omit<Reply, 'url'>): string {
  const problem = parseJson(text)
  const detail = isObject(problem) && typeof problem.detail === 'string' ? problem.detail : ''
  return `it answered ${status} ${detail.slice(0, 200)}`.trim()
}

async function bodyOf({ body }: Response): Promise<Uint8Array> {
  const reader: ReadableStreamDefaultReader<Uint8Array> | undefined = body?.getReader()
  const chunks: Uint8Array[] = []
  let size = 0
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
    size += read.value.length
    chunks.push(read.value)
    if (size <= MAX_REPLY_BYTES) continue
    await reader?.cancel()
    throw new Error(`the reply is larger than ${MAX_REPLY_BYTES} bytes`)
  }
  return concatBytes(...chunks)
}

export async function download(url: string, init: RequestInit): Promise<[Response, Uint8Array]> {
  try {
    const response = await fetch(url, init)
    return [response, await bodyOf(response)]
  } catch (error) {
    throw unreachable(messageOf((error instanceof Error && error.cause) || error), error)
  }
}

export async function request(url: string, init: RequestInit): Promise<Reply> {
  const [response, body] = await download(url, init)
  return { status: response.status, text: textOf(body), url: response.url }
}

/** Runs work that honours the signal. The limit holds even for work that others share. */
export async function inTime<Result>(
  timeoutMs: number,
  what: string,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const limit = new AbortController()
  let timer: ReturnType<typeof setTimeout> | undefined
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      reject(new TrustInputError('timeout', `${what} within ${timeoutMs} ms`))
      limit.abort()
    }, timeoutMs)
  })
  return Promise.race([late, work(limit.signal)]).finally(() => clearTimeout(timer))
}
