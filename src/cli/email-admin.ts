import type { Command } from 'commander'
import { z } from 'zod'
import { AdminClient } from './admin-client.js'
import { anyRecord, call, type Flags, list, sayRecord, sayRecords, step } from './records.js'
import { sayJson } from './terminal.js'

const CREDENTIAL = ['id', 'state', 'issuedAt', 'expiresAt', 'connectionId']

/** The invitation's URL says all that its JSON does. */
async function sayIssuance(
  command: Command,
  method: string,
  path: string,
  body?: object,
): Promise<void> {
  const issuance = anyRecord.parse(await new AdminClient(command).send(method, path, body))
  if (command.opts().json) return sayJson(issuance)
  sayRecord(
    Object.fromEntries(
      Object.entries(issuance).filter(([name, value]) => name !== 'invitation' && value !== null),
    ),
  )
}

/** The commands that call a running email issuer's API. They take `--data-dir` from their parent. */
export function issuerAdminCommands(issuer: Command): void {
  const define = (signature: string, description: string): Command =>
    issuer
      .command(signature)
      .description(description)
      // With no variable: TRUST_REGISTRY_URL names the registry.
      .option('--url <url>', 'the issuer (default: the one running on --data-dir)')
      .addHelpText('after', '\nThe issuer is found by --data-dir <folder> (default: ./email-data).')
      .option('--json', 'print JSON')

  define('issue <address>', 'start an issuance; the mail is sent once a wallet has connected')
    .option('--connection <id>', 'to a wallet that is connected already')
    .action((address: string, { connection }: Flags, command: Command) =>
      sayIssuance(command, 'POST', '/issuances', { address, connectionId: connection }),
    )
  define('issuance <id>', 'show how far an issuance has come').action(
    (id: string, _flags: Flags, command: Command) =>
      sayIssuance(command, 'GET', `/issuances/${step(id)}`),
  )
  define('connections', 'list connections').action((_flags: Flags, command: Command) =>
    list(command, '/connections', ['id', 'label', 'state', 'createdAt']),
  )
  define('credentials', 'list the credentials that have not expired').action(
    (_flags: Flags, command: Command) => list(command, '/credentials', CREDENTIAL),
  )
  define('revoke <id-or-address>', 'revoke one credential, or all those of an address')
    .option('--batch', 'leave it for the next publication')
    .action(async (which: string, { batch }: Flags, command: Command) => {
      const body = { [which.includes('@') ? 'address' : 'id']: which, publish: !batch }
      const reply = z.object({ items: z.array(anyRecord) })
      sayRecords(
        (await new AdminClient(command).post('/revocations', body, reply)).items,
        CREDENTIAL,
        command,
      )
    })
  define('publish', 'publish the revocations that wait for a batch').action(
    (_flags: Flags, command: Command) => call(command, 'POST', '/revocations/publish'),
  )
}
