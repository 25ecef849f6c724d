import { existsSync, renameSync, writeFileSync } from 'node:fs'
import type { Command } from 'commander'
import { z } from 'zod'
import type { LogIndex } from '../client/log-index.js'
import { prepare } from '../client/mirror.js'
import { writeState } from '../client/mirror-state.js'
import { parseNote } from '../rules/checkpoints.js'
import { iso } from '../rules/instants.js'
import { type Entry, entryJson } from '../rules/log-entries.js'
import { readText } from '../storage/text-files.js'
import { TrustInputError } from '../trust-input/errors.js'
import { badSetting, parseFlags, wholeNumber } from './settings.js'
import { deliver, say, warn } from './terminal.js'

const FINDINGS = ['inconsistent-log', 'wrong-registry', 'stale']

const logFlags = z.object({
  registry: z.string(),
  state: z.string().optional(),
  checkpoint: z.string().optional(),
  json: z.boolean().optional(),
  timeout: wholeNumber(600),
})

/** The text of a file saved from `/log/checkpoint`, by any shell or editor. */
export function readNote(path: string): string {
  const note = `${readText(path).replaceAll('\r\n', '\n')}\n`
  if (parseNote(note)) return note
  throw badSetting('--checkpoint must be a file saved from /log/checkpoint')
}

function describe(entry: Entry, index: LogIndex): string {
  const origin = 'id' in entry ? index.originOf(entry.id) : undefined
  const about: string[] = []
  if (origin?.type === 'authorization.granted')
    about.push(origin.issuer, origin.credentialId, `(${origin.format}, ${origin.task})`)
  else if (origin?.type === 'recognition.granted')
    about.push(origin.entityId, origin.action, origin.resource)
  else if ('issuer' in entry) about.push(entry.issuer)
  if ('aliases' in entry && entry.aliases.length > 0) about.push('also known as', ...entry.aliases)
  if ('namespace' in entry) about.push(entry.namespace ?? 'none')
  if ('effectiveAt' in entry) about.push('from', iso(entry.effectiveAt))
  if ('validUntil' in entry && entry.validUntil !== null) about.push('until', iso(entry.validUntil))
  if ('despite' in entry && entry.despite) about.push('despite a withdrawal')
  return `${iso(entry.recordedAt)}  ${entry.type}  ${about.join(' ')}`
}

function* changesSince(
  index: LogIndex,
  from: number,
  json: boolean | undefined,
): Generator<string> {
  for (let at = from; at < index.copy.size; at++) {
    const [entry, seq] = [index.entry(at), at + 1]
    if (entry)
      yield json
        ? JSON.stringify({ seq, ...entryJson(entry) })
        : `${seq}  ${describe(entry, index)}`
  }
}

async function verify(url: string, command: Command): Promise<void> {
  const { registry, state: path, checkpoint, json, timeout } = parseFlags(logFlags, command)
  const note = checkpoint === undefined ? undefined : readNote(checkpoint)
  const state = path !== undefined && existsSync(path) ? readText(path) : undefined
  const { follower, did } = await prepare(
    url,
    { registry, state, timeoutMs: timeout * 1000 },
    Date.now,
  )
  const before = follower.index.copy.size
  if (note !== undefined) follower.mustReach(await follower.source.verify(note))
  await follower.sync()
  follower.present()

  // Printed before it is saved, so that a run that is cut short loses no change.
  for (const line of changesSince(follower.index, before, json)) await deliver(line)
  const { size, time } = follower.state().signed
  if (path !== undefined) {
    writeFileSync(`${path}.partial`, writeState(did, follower.state()), { flush: true })
    renameSync(`${path}.partial`, path)
  }
  const since =
    state === undefined
      ? 'There was no saved state to hold it against.'
      : `It goes on from the saved ${before}.`
  const summary = `The log is intact: ${size} entries, signed at ${iso(time)}. ${since}`
  if (json) warn(summary)
  else say(summary)
}

export function logCommands(program: Command): void {
  program
    .command('log')
    .description("check a registry's public log")
    .command('verify <url>')
    .description('check the log and print what changed; needs no token, and exits 1 on a fault')
    .requiredOption('--registry <did>', 'required: the did:key or did:web that must have signed it')
    .option('--state <file>', 'what the last run saw; it is made or replaced if the log is intact')
    .option('--checkpoint <file>', 'a checkpoint that someone else was shown')
    .option('--json', 'print each change as a line of JSON')
    .option('--timeout <seconds>', 'how long to wait for each file', '10')
    .action((url: string, _flags: unknown, command: Command) =>
      verify(url, command).catch((error: unknown) => {
        if (!(error instanceof TrustInputError && FINDINGS.includes(error.code))) throw error
        warn(`FAILED: ${error.message}`)
        process.exitCode = 1
      }),
    )
}
