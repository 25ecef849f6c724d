import { type DestinationStream, destination, type Logger, pino } from 'pino'
import { messageOf } from './registry/errors.js'

export type Log = Logger

const SECRETS =
  /\/\/[^\s/@"\\]*@|[^\s"<>,;:@/\\]{1,64}(?:@|%40)[^\s"<>,;@\\]+|(?:tir|whsec)_[\w+/=-]{20,}/g

/** No code logs an address or a secret, but the error of a library might quote one. */
export function createLog(level: string, stream: DestinationStream = destination(2)): Log {
  const streamWrite = (line: string): string => line.replace(SECRETS, '[hidden]')
  const err = (error: unknown): object => ({
    message: messageOf(error),
    stack: error instanceof Error ? error.stack : undefined,
  })
  return pino({ level, base: undefined, serializers: { err }, hooks: { streamWrite } }, stream)
}
