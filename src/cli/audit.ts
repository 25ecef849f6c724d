import type { Command } from 'commander'
import { z } from 'zod'
import { signedWith } from '../client/log-source.js'
import { type DidDocument, didDocument, documentInDid } from '../network/did-documents.js'
import { verifyDatabase } from '../registry/history/audit.js'
import type { Head } from '../registry/history/events.js'
import { type SignedHead, signedHead, verifyHead } from '../registry/history/signed-head.js'
import { type Checkpoint, parseNote } from '../rules/checkpoints.js'
import { signingKeysOf } from '../rules/did-documents.js'
import { parseFields, RegistryError } from '../rules/errors.js'
import { openDatabase } from '../storage/open.js'
import { readJson } from '../storage/text-files.js'
import { isHistory, readHistory } from '../transfer/history.js'
import { verifyLog, verifyLogOfEvents } from '../transparency/log-check.js'
import { withAdminFlags } from './admin-client.js'
import { readNote } from './log.js'
import { registryFrom } from './query.js'
import { type Flags, list } from './records.js'
import { badSetting, parseFlags, storageFlags } from './settings.js'
import { existingFile, withStorageFlags } from './storage.js'
import { say, warn } from './terminal.js'

const auditFlags = storageFlags.extend({
  head: z.string().optional(),
  checkpoint: z.string().optional(),
  registry: z.string().optional(),
})

/** Who must have signed. A did:web's signature can be checked offline only with its document. */
function signerOf(what: string, flag: string | undefined, named = ''): DidDocument | undefined {
  const registry = flag === undefined ? named : registryFrom(flag)
  const document =
    typeof registry === 'string'
      ? documentInDid(registry)
      : parseFields(didDocument, registry, '--registry')
  if (!document && flag !== undefined)
    throw badSetting('--registry must be a did:key, or the file of a DID document')
  if (!document)
    warn(
      `warning: the signature of ${what} was not checked; give the saved DID document as --registry`,
    )
  return document
}

async function checked(head: SignedHead, flag: string | undefined, what: string): Promise<Head> {
  const document = signerOf(what, flag, head.registry)
  if (!document) return head
  const signed = await verifyHead(head, document)
  say(`The signature of ${what} is by ${document.id}.`)
  return signed
}

function checkedNote(note: string, flag: string | undefined): Checkpoint | undefined {
  const document = signerOf('the saved checkpoint', flag)
  if (!document) return parseNote(note)
  const [signed] = signingKeysOf(document).flatMap((key) => signedWith(key, note) ?? [])
  if (!signed)
    throw new RegistryError(
      'invalid',
      'bad-signature',
      `${document.id} did not sign the saved checkpoint`,
    )
  say(`The signature of the saved checkpoint is by ${document.id}.`)
  return signed
}

async function verify(path: string | undefined, command: Command): Promise<Head> {
  const flags = parseFlags(auditFlags, command)
  const savedHead =
    flags.head === undefined ? undefined : signedHead.safeParse(readJson(flags.head)).data
  if (flags.head !== undefined && !savedHead)
    throw badSetting('--head must be a file saved from /audit/head')
  const saved = savedHead && (await checked(savedHead, flags.registry, 'the saved head'))
  const checkpoint =
    flags.checkpoint === undefined
      ? undefined
      : checkedNote(readNote(flags.checkpoint), flags.registry)
  if (path !== undefined && !path.endsWith('.db')) {
    const document = readJson(path)
    if (!isHistory(document)) throw badSetting(`${path} is not a JSON export of a registry`)
    const { head, events } = await readHistory(document, saved)
    if (checkpoint) verifyLogOfEvents(events, checkpoint)
    return checked(head, flags.registry, 'the export')
  }
  const database = await openDatabase(path ?? flags.databaseUrl ?? existingFile(flags.dataDir), {
    readonly: true,
  })
  try {
    const head = await verifyDatabase(database, saved, (message) => warn(`warning: ${message}`))
    await verifyLog(database, checkpoint)
    return head
  } finally {
    await database.close()
  }
}

export function auditCommands(program: Command): void {
  const audit = program.command('audit').description('read and check the history')
  withAdminFlags(audit.command('list').description('list the events of a running registry'))
    .option('--issuer <did>', 'only those about this issuer')
    .option('--actor <name>', 'only those by this token or person')
    .option('--type <type>', 'such as issuer.revoked, or either half of it')
    .option('--from <time>', 'recorded at this time or later')
    .option('--before <time>', 'recorded before this time')
    .option('--json', 'print JSON')
    .action(({ issuer, actor, type, from, before }: Flags, command: Command) =>
      list(command, '/audit', ['seq', 'recordedAt', 'actor', 'type', 'issuer', 'reason'], {
        issuer,
        actor,
        type,
        from,
        before,
      }),
    )
  withStorageFlags(
    audit
      .command('verify [export]')
      .description('check the database, or a JSON export; exits 1 if it was altered'),
  )
    .option('--head <file>', 'a head saved earlier from /audit/head')
    .option('--checkpoint <file>', 'a checkpoint saved earlier from /log/checkpoint')
    .option('--registry <did-or-file>', 'who must have signed: a did:key, or a saved DID document')
    .action(async (path: string | undefined, _flags: unknown, command: Command) => {
      try {
        const { seq, hash } = await verify(path, command)
        say(`The history is intact: ${seq} events${hash && `, ending in ${hash}`}.`)
      } catch (error) {
        if (
          !(
            error instanceof RegistryError &&
            ['history-altered', 'bad-signature'].includes(error.code)
          )
        )
          throw error
        warn(`FAILED: ${error.message}`)
        process.exitCode = 1
      }
    })
}
