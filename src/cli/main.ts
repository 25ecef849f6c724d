#!/usr/bin/env node
import { Command, CommanderError } from 'commander'
import { messageOf } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import { VERSION } from '../runtime/package-files.js'
import { auditCommands } from './audit.js'
import { authorizationCommands } from './authorization.js'
import { emailCommands } from './email.js'
import { issuerCommands } from './issuer.js'
import { keyCommands } from './keys.js'
import { logCommands } from './log.js'
import { operationCommands } from './operations.js'
import { queryCommands } from './query.js'
import { restoreCommand } from './restore.js'
import { serveCommand } from './serve.js'
import { storageCommands } from './storage.js'
import { warn } from './terminal.js'
import { transferCommands } from './transfer.js'

/** 1 is kept for an answer of "no", so that a script can tell it from a failure to ask. */
const FAILED = 2

function explanationOf(error: unknown): string {
  const isMissing = isObject(error) && error.code === 'ENOENT'
  return isMissing
    ? `no such file or folder: ${String(error.path).replace(/\.partial$/, '')}`
    : messageOf(error)
}

const program = new Command('trust-registry')
  .description('Tells verifiers whether an issuer is entitled to issue a credential.')
  .version(VERSION)
  .exitOverride()

serveCommand(program)
issuerCommands(program)
authorizationCommands(program)
operationCommands(program)
queryCommands(program)
transferCommands(program)
auditCommands(program)
logCommands(program)
keyCommands(program)
storageCommands(program)
restoreCommand(program)
emailCommands(program)

// Output piped to `head` ends early, and that is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return
  warn(`error: the output cannot be written: ${error.message}`)
  process.exit(FAILED)
})

try {
  await program.parseAsync()
} catch (error) {
  if (!(error instanceof CommanderError)) warn(`error: ${explanationOf(error)}`)
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : FAILED
  // pg leaves a socket open after a login that it could not finish.
  setTimeout(() => process.exit(), 1000).unref()
}
