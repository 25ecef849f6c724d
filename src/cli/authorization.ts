import { text } from 'node:stream/consumers'
import type { Command } from 'commander'
import { z } from 'zod'
import { type AuthorizationView, authorizationView, warningsView } from '../registry/views.js'
import { AdminClient, commandGroup } from './admin-client.js'
import { say, sayJson, sayTable, warn } from './terminal.js'

type Flags = Partial<
  Record<
    'search' | 'credential' | 'status' | 'expiresBy' | 'validUntil' | 'effectiveAt' | 'reason',
    string
  > &
    Record<'json' | 'ids', boolean>
>

const changed = z.object({ items: z.array(authorizationView), warnings: warningsView })

function sayAuthorizations(
  items: (AuthorizationView & { issuerName?: string })[],
  { json }: Flags,
): void {
  if (json) return sayJson(items)
  if (items.length === 0) return say('No authorizations.')
  sayTable(
    ['ISSUER', 'CREDENTIAL', 'FORMAT', 'STATUS', 'THEN', 'ID'],
    items.map(({ issuer, issuerName = issuer, credentialId, format, status, next, id }) => {
      return [
        issuerName,
        credentialId,
        format,
        status,
        next ? `${next.status} ${next.at}` : '-',
        id,
      ]
    }),
  )
}

export function authorizationCommands(program: Command): void {
  const define = commandGroup(
    program,
    'authorization',
    'list authorizations, and change many at once',
  )
  define('list', 'list authorizations across issuers')
    .option('--search <text>', "part of an issuer's name or DID, or of a credential")
    .option('--credential <id>', 'only this credential')
    .option('--status <status>', 'valid, expired, terminated, revoked or not-found')
    .option('--expires-by <time>', 'only those still to expire, by this time')
    .option('--ids', 'print only their ids, for the commands below')
    .action(async (flags: Flags, command: Command) => {
      const { search: q, credential: credentialId, status, expiresBy } = flags
      const view = authorizationView.extend({ issuerName: z.string() })
      const items = await new AdminClient(command).all(
        '/authorizations',
        { q, credentialId, status, expiresBy },
        view,
      )
      if (!flags.ids) return sayAuthorizations(items, flags)
      for (const { id } of items) say(id)
    })

  for (const verb of ['renew', 'revoke', 'terminate']) {
    const command = define(
      `${verb} <id...>`,
      `${verb} all of these, or none; - reads their ids from standard input`,
    )
    command.requiredOption('--reason <text>', 'kept in the history')
    if (verb === 'renew') command.requiredOption('--valid-until <time>', 'the new end, or "never"')
    else command.option('--effective-at <time>', 'past or future; default: now')
    command.action(async (given: string[], flags: Flags) => {
      const ids =
        given.join() === '-' ? (await text(process.stdin)).split(/\s+/).filter(Boolean) : given
      const { reason, validUntil, effectiveAt } = flags
      const body = { ids, reason, validUntil, effectiveAt }
      const { items, warnings = [] } = await new AdminClient(command).post(
        `/authorizations/${verb}`,
        body,
        changed,
      )
      for (const { message } of warnings) warn(`warning: ${message}`)
      sayAuthorizations(items, flags)
    })
  }
}
