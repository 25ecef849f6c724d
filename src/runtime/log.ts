import { type DestinationStream, destination, type Logger, pino } from 'pino'
import { messageOf } from '../rules/errors.js'

export type Log = Logger

const SECRETS =
  /\/\/[^\s/@"\\]*@|[^\s"<>,;:@/\\]{1,64}(?:@|%40)[^\s"<>,;@\\]+|(?:tir|whsec)_[\w+/=-]{20,}/g

const MAX_UNWRITTEN_BYTES = 4 * 1024 * 1024

/** A log that cannot be written, as on a full disk, loses lines and stops nothing. */
function standardError(): DestinationStream {
  const stream = destination({ dest: 2, sync: true, maxLength: MAX_UNWRITTEN_BYTES })
  return stream.on('error', () => {})
}

function stackOf(error: unknown): string | undefined {
  try {
    return error instanceof Error ? messageOf(error.stack) : undefined
  } catch {
    return undefined
  }
}

/** No code logs an address or a secret, but the error of a library might quote one. */
export function createLog(level: string, stream: DestinationStream = standardError()): Log {
  const streamWrite = (line: string): string => line.replace(SECRETS, '[hidden]')
  const err = (error: unknown): object => ({ message: messageOf(error), stack: stackOf(error) })
  return pino({ level, base: undefined, serializers: { err }, hooks: { streamWrite } }, stream)
}
