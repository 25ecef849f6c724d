import { type Command, InvalidArgumentError, Option } from 'commander'
import { z } from 'zod'
import {
  type AuthorizationView,
  authorizationView,
  type IssuerView,
  issuerView,
} from '../registry/views.js'
import { quote, RegistryError } from '../rules/errors.js'
import { formatKey, formatName } from '../rules/formats.js'
import { credentialName, isKnownAs } from '../rules/identifiers.js'
import { isWithdrawn } from '../rules/withdrawals.js'
import { taskMeant } from '../rules/words.js'
import { AdminClient, commandGroup } from './admin-client.js'
import { badSetting } from './settings.js'
import { say, sayJson, sayTable, warn } from './terminal.js'

type Flags = Partial<
  Record<
    'name' | 'website' | 'email' | 'credential' | 'format' | 'schema' | 'task' | 'id',
    string
  > &
    Record<'validFrom' | 'validUntil' | 'effectiveAt' | 'reason' | 'search' | 'status', string>
> & { alias?: string[]; json?: boolean; all?: boolean }

function pathOf(did: string): string {
  return `/issuers/${encodeURIComponent(did)}`
}

function sayIssuer(issuer: IssuerView, flags: Flags, warnings = issuer.warnings): void {
  for (const { message } of warnings ?? []) warn(`warning: ${message}`)
  if (flags.json) return sayJson(issuer)
  const { name, did, aliases, website, email, authorizations } = issuer
  say(
    `${name} (${[did, ...aliases].join(', ')})`,
    ...[website, email].filter((each) => each !== null),
    ...(issuer.withdrawals ?? []).map(({ status, from }) => `As a whole: ${status} from ${from}`),
  )
  if (authorizations.length === 0) return say('No authorizations.')
  sayTable(
    ['CREDENTIAL', 'FORMAT', 'TASK', 'STATUS', 'SINCE', 'THEN', 'ID'],
    authorizations.map(({ credentialId, format, task, status, statusDate = '-', next, id }) => {
      return [
        credentialId,
        format,
        task,
        status,
        statusDate,
        next ? `${next.status} ${next.at}` : '-',
        id,
      ]
    }),
  )
}

function grantFrom({
  credential: credentialId,
  schema,
  task,
  validFrom,
  validUntil,
  reason,
  ...flags
}: Flags): object {
  if (credentialId === undefined) throw badSetting('give --credential, to say what is granted')
  const format = flags.format ?? (credentialName(credentialId)?.indy && 'anoncreds')
  if (!format) throw badSetting('give --format: anoncreds, json-ld or jwt')
  return { credentialId, format, schemaId: schema, task, validFrom, validUntil, reason }
}

/** Commander would keep the last, and a revocation of the others would be lost without a word. */
function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value
  throw new InvalidArgumentError('Give this flag once, and run the command again for the other.')
}

function withGrantFlags(command: Command): Command {
  return command
    .option('--credential <id>', 'the credential definition, schema or type', once)
    .option('--format <name>', 'anoncreds (the default for Indy ids), json-ld or jwt')
    .option('--schema <id>', "a credential definition's schema")
    .option('--task <task>', 'issuance (the default) or verification')
    .option('--valid-from <time>', 'default: now')
    .option('--valid-until <time>', 'default: no end')
    .option('--reason <text>', 'kept in the history')
}

/** The one authorization that the flags point to. Trust is never given back to several at once. */
function chosen(
  { authorizations, withdrawals }: IssuerView,
  { id, credential, format, task }: Flags,
): AuthorizationView {
  const [key, held] = [credential && credentialName(credential)?.key, authorizations]
  const [only, other] = held.filter(
    (each) =>
      each.id === (id ?? each.id) &&
      each.task === (task === undefined ? each.task : taskMeant(task)) &&
      formatKey(each.format) === formatKey(formatName(format ?? each.format)) &&
      (!credential || credentialName(each.credentialId)?.key === key),
  )
  if (only && !other) return only
  const message = only
    ? `this issuer has several such authorizations; choose one with --credential, --format or --id${withdrawals ? ', or lift its withdrawal as a whole with reinstate --all' : ''}`
    : `this issuer has no authorization${(id ?? credential) ? ` ${quote(id ?? credential ?? '')}` : ''}`
  throw new RegistryError('invalid', 'no-single-authorization', message)
}

/** Whether a bare `reinstate` can only mean the issuer's own withdrawal. */
function meansTheIssuer({
  status,
  withdrawals,
  authorizations: [only, other],
}: IssuerView): boolean {
  return withdrawals !== undefined && !other && (status !== undefined || !isWithdrawn(only?.status))
}

function changeCommands(define: (signature: string, description: string) => Command): void {
  const changes = [
    [
      'revoke',
      "withdraw the authority's trust from the issuer as a whole, or from one authorization",
    ],
    ['terminate', 'record that the issuer withdrew, as a whole or from one authorization'],
    ['reinstate', "lift the issuer's revocation or termination, or one authorization's"],
    ['renew', 'set a new end'],
    ['void', 'remove an issuer, or one authorization, that was entered in error'],
  ] as const
  for (const [verb, description] of changes) {
    const command = define(
      `${verb} ${verb === 'revoke' || verb === 'terminate' ? '<did...>' : '<did>'}`,
      description,
    )
      .option('--credential <id>', 'choose the authorization by its credential', once)
      .option('--format <name>', 'and by its format', once)
      .option('--task <task>', 'and by its task', once)
      .option('--id <id>', 'choose the authorization by its id', once)
    if (verb === 'void') command.requiredOption('--reason <text>', 'kept in the history')
    else command.option('--reason <text>', 'kept in the history')
    if (verb === 'reinstate') {
      command.addOption(
        new Option('--all', "lift the issuer's own, for all that it covers").conflicts([
          'credential',
          'format',
          'task',
          'id',
        ]),
      )
    }
    if (verb === 'renew') command.requiredOption('--valid-until <time>', 'the new end, or "never"')
    else if (verb !== 'void')
      command.option('--effective-at <time>', 'past or future; default: now')

    command.action(async (given: string | string[], flags: Flags) => {
      const [admin, dids] = [new AdminClient(command), [given].flat()]
      const [did = ''] = dids
      const { reason, effectiveAt, validUntil } = flags
      const body = { reason, effectiveAt, validUntil }
      const show = (): Promise<IssuerView> => admin.get(pathOf(did), issuerView)
      const choosesOne = (flags.credential ?? flags.id ?? flags.format ?? flags.task) !== undefined
      if (dids.length > 1) {
        if (choosesOne)
          throw badSetting(
            `several issuers are withdrawn as a whole; for some of their grants, use "authorization ${verb}"`,
          )
        const { items } = await admin.post(
          `/issuers/${verb}`,
          { ...body, dids },
          z.object({ items: z.array(issuerView) }),
        )
        if (flags.json) return sayJson(items)
        for (const issuer of items) sayIssuer(issuer, flags)
        return
      }
      const isWhole =
        !choosesOne &&
        verb !== 'renew' &&
        (verb !== 'reinstate' || flags.all || meansTheIssuer(await show()))
      if (isWhole) {
        const issuer = await admin.post(`${pathOf(did)}/${verb}`, body, issuerView)
        if (verb === 'void' && !flags.json)
          return say(`${issuer.did} is voided, and no longer listed.`)
        return sayIssuer(issuer, flags)
      }
      const path = `/authorizations/${encodeURIComponent(chosen(await show(), flags).id)}/${verb}`
      const { warnings } = await admin.post(path, body, authorizationView)
      sayIssuer(await show(), flags, warnings)
    })
  }
}

async function edit(
  did: string,
  flags: Flags & { addAlias?: string[]; removeAlias?: string[] },
  command: Command,
): Promise<void> {
  const admin = new AdminClient(command)
  const { name, reason, addAlias = [], removeAlias = [] } = flags
  const { aliases: held } = await admin.get(pathOf(did), issuerView)
  const isSame = (alias: string, other: string): boolean =>
    isKnownAs({ did: alias, aliases: [] }, other)
  const unknown = removeAlias.find((each) => !held.some((alias) => isSame(alias, each)))
  if (unknown !== undefined) throw badSetting(`${quote(unknown)} is not an alias of this issuer`)
  const kept = held.filter((alias) => !removeAlias.some((each) => isSame(alias, each)))
  const aliases = addAlias.length + removeAlias.length > 0 ? [...kept, ...addAlias] : undefined
  const [website, email] = [flags.website, flags.email].map((each) => (each === '' ? null : each))
  sayIssuer(
    issuerView.parse(
      await admin.send('PATCH', pathOf(did), { name, website, email, aliases, reason }),
    ),
    flags,
  )
}

async function list(flags: Flags, command: Command): Promise<void> {
  const filter = { q: flags.search, status: flags.status }
  const issuers = await new AdminClient(command).all('/issuers', filter, issuerView)
  if (flags.json) return sayJson(issuers)
  if (issuers.length === 0) return say('No issuers.')
  const statuses = (issuer: IssuerView): string =>
    [...new Set(issuer.authorizations.map((each) => each.status))].join(', ')
  sayTable(
    ['NAME', 'DID', 'STATUS'],
    issuers.map((each) => [each.name, each.did, statuses(each) || (each.status ?? '-')]),
  )
}

export function issuerCommands(program: Command): void {
  const define = commandGroup(program, 'issuer', 'manage issuers in a running registry')

  withGrantFlags(
    define('add <did>', 'add an issuer, with an authorization if --credential is given'),
  )
    .requiredOption('--name <text>', "the issuer's name")
    .option('--website <url>', 'shown in the directory')
    .option('--email <address>', 'a contact, never published')
    .option('--alias <did...>', 'its other DIDs')
    .action(async (did: string, flags: Flags, command: Command) => {
      const { name, website, email, alias: aliases, reason } = flags
      const grants =
        flags.credential ??
        flags.format ??
        flags.schema ??
        flags.task ??
        flags.validFrom ??
        flags.validUntil
      const body = {
        did,
        name,
        website,
        email,
        aliases,
        reason,
        authorizations: grants === undefined ? [] : [grantFrom(flags)],
      }
      sayIssuer(await new AdminClient(command).post('/issuers', body, issuerView), flags)
    })
  withGrantFlags(define('grant <did>', 'give a listed issuer another authorization')).action(
    async (did: string, flags: Flags, command: Command) => {
      const admin = new AdminClient(command)
      const { warnings } = await admin.post(
        `${pathOf(did)}/authorizations`,
        grantFrom(flags),
        authorizationView,
      )
      sayIssuer(await admin.get(pathOf(did), issuerView), flags, warnings)
    },
  )
  define('edit <did>', "change an issuer's details; the others stay")
    .option('--name <text>', "the issuer's name")
    .option('--website <url>', 'empty to remove it')
    .option('--email <address>', 'empty to remove it')
    .option('--add-alias <did...>', 'each is trusted exactly as the issuer is')
    .option('--remove-alias <did...>', 'each stops being valid')
    .option('--reason <text>', 'kept in the history')
    .action(edit)
  define('list', 'list issuers')
    .option('--search <text>', 'part of a name or DID')
    .option('--status <status>', 'valid, expired, terminated, revoked or not-found')
    .action(list)
  define('show <did>', 'show an issuer and its authorizations').action(
    async (did: string, flags: Flags, command: Command) =>
      sayIssuer(await new AdminClient(command).get(pathOf(did), issuerView), flags),
  )
  changeCommands(define)
}
