import type { Command } from 'commander'
import { AdminClient, commandGroup } from './admin-client.js'
import { anyRecord, call, type Flags, list, sayRecords, step } from './records.js'
import { badSetting } from './settings.js'
import { say } from './terminal.js'

function tokenCommands(program: Command): void {
  const define = commandGroup(program, 'token', 'manage tokens')
  define('list', 'list tokens').action((_flags, command) =>
    list(command, '/tokens', [
      'name',
      'role',
      'createdAt',
      'lastUsedAt',
      'expiresAt',
      'revokedAt',
      'id',
    ]),
  )
  define('create <name>', 'make a token, shown only this once')
    .requiredOption('--role <role>', 'reader, editor or owner')
    .option('--expires-at <time>', 'default: never')
    .action((name: string, { role, expiresAt }: Flags, command) =>
      call(command, 'POST', '/tokens', { name, role, expiresAt }),
    )
  define('revoke <name-or-id>', 'revoke a token').action(async (given: string, _flags, command) => {
    const tokens = await new AdminClient(command).all('/tokens', {}, anyRecord)
    const { id = given } =
      tokens.find((each) => each.id === given) ?? tokens.find((each) => each.name === given) ?? {}
    await call(command, 'DELETE', `/tokens/${step(String(id))}`)
  })
  define('end-sessions', 'sign everyone out of the console').action((_flags, command) =>
    call(command, 'DELETE', '/sessions'),
  )
}

function webhookCommands(program: Command): void {
  const define = commandGroup(program, 'webhook', 'manage webhooks')
  define('list', 'list webhooks').action((_flags, command) =>
    list(command, '/webhooks', ['url', 'enabled', 'pausedUntil', 'id']),
  )
  define('add <receiver>', 'add a webhook; its secret is shown only this once').action(
    (url: string, _flags, command) => call(command, 'POST', '/webhooks', { url }),
  )
  define('remove <id>', 'remove a webhook').action((id: string, _flags, command) =>
    call(command, 'DELETE', `/webhooks/${step(id)}`),
  )
  define('enable <id>', 'resume one that is disabled or paused').action(
    (id: string, _flags, command) => call(command, 'POST', `/webhooks/${step(id)}/enable`),
  )
  define('deliveries <id>', 'list its deliveries, newest first').action(
    (id: string, _flags, command) =>
      list(command, `/webhooks/${step(id)}/deliveries`, [
        'payload.timestamp',
        'payload.type',
        'state',
        'nextAttemptAt',
        'id',
      ]),
  )
  define('replay <id> <delivery>', 'send a delivery again').action(
    (id: string, delivery: string, _flags, command) =>
      call(command, 'POST', `/webhooks/${step(id)}/deliveries/${step(delivery)}/replay`),
  )
}

function connectionCommands(program: Command): void {
  const define = commandGroup(program, 'connection', "manage verifiers' connections")
  define('list', 'list connections').action((_flags, command) =>
    list(command, '/connections', ['label', 'state', 'createdAt', 'id']),
  )
  define('remove [id]', 'remove a connection')
    .option('--all', 'remove every one')
    .action(async (id: string | undefined, { all }: Flags, command) => {
      if ((id === undefined) === (all === undefined)) throw badSetting('give an id, or --all')
      if (id !== undefined) return call(command, 'DELETE', `/connections/${step(id)}`)
      const admin = new AdminClient(command)
      const connections = await admin.all('/connections', {}, anyRecord)
      for (const each of connections)
        await admin.send('DELETE', `/connections/${step(String(each.id))}`)
      if (command.opts().json) sayRecords(connections, [], command)
      else say(`Removed ${connections.length}.`)
    })
  define('rotate-invitation', 'replace the invitation; connections stay').action(
    (_flags, command) => call(command, 'POST', '/invitation/rotate'),
  )
}

function applicationCommands(program: Command): void {
  const define = commandGroup(program, 'application', 'decide on applications')
  define('list', 'list applications, newest first')
    .option('--state <state>', 'waiting, approved or rejected')
    .action(({ state }: Flags, command) =>
      list(command, '/applications', ['name', 'did', 'credentialId', 'format', 'state', 'id'], {
        state,
      }),
    )
  define('show <id>', 'show an application').action((id: string, _flags, command) =>
    call(command, 'GET', `/applications/${step(id)}`),
  )
  define('approve <id>', 'grant what was asked')
    .option('--valid-until <time>', 'default: no end')
    .option('--reason <text>', 'kept in the history')
    .action((id: string, { validUntil, reason }: Flags, command) =>
      call(command, 'POST', `/applications/${step(id)}/approve`, { validUntil, reason }),
    )
  define('reject <id>', 'reject an application')
    .requiredOption('--reason <text>', 'the applicant sees it')
    .action((id: string, { reason }: Flags, command) =>
      call(command, 'POST', `/applications/${step(id)}/reject`, { reason }),
    )
  define('settings', 'show whether the public form is open').action((_flags, command) =>
    call(command, 'GET', '/applications/settings'),
  )
  for (const verb of ['open', 'close']) {
    define(verb, `${verb} the public form`).action((_flags, command) =>
      call(command, 'PUT', '/applications/settings', { open: verb === 'open' }),
    )
  }
}

function recognitionCommands(program: Command): void {
  const define = commandGroup(program, 'recognition', 'recognize other authorities')
  define('list', 'list recognitions').action((_flags, command) =>
    list(command, '/recognitions', [
      'entityId',
      'action',
      'resource',
      'status',
      'validUntil',
      'id',
    ]),
  )
  define('add <did>', 'recognize an authority')
    .requiredOption('--action <text>', 'what it is recognized to do')
    .requiredOption('--resource <text>', 'what that applies to')
    .option('--valid-from <time>', 'default: now')
    .option('--valid-until <time>', 'default: no end')
    .option('--reason <text>', 'kept in the history')
    .action(
      (entityId: string, { action, resource, validFrom, validUntil, reason }: Flags, command) =>
        call(command, 'POST', '/recognitions', {
          entityId,
          action,
          resource,
          validFrom,
          validUntil,
          reason,
        }),
    )
  for (const verb of ['renew', 'revoke', 'terminate', 'reinstate']) {
    const command = define(`${verb} <id>`, `${verb} a recognition`).option(
      '--reason <text>',
      'kept in the history',
    )
    if (verb === 'renew') command.requiredOption('--valid-until <time>', 'the new end, or "never"')
    else command.option('--effective-at <time>', 'past or future; default: now')
    command.action((id: string, { validUntil, effectiveAt, reason }: Flags) =>
      call(command, 'POST', `/recognitions/${step(id)}/${verb}`, {
        validUntil,
        effectiveAt,
        reason,
      }),
    )
  }
}

export function operationCommands(program: Command): void {
  for (const add of [
    recognitionCommands,
    applicationCommands,
    tokenCommands,
    webhookCommands,
    connectionCommands,
  ])
    add(program)
}
