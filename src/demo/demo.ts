import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import {
  DidCommBasicMessageEventTypes,
  type DidCommBasicMessageStateChangedEvent,
  DidCommBasicMessagesApi,
  DidCommCredentialEventTypes,
  DidCommCredentialState,
  type DidCommCredentialStateChangedEvent,
} from '@credo-ts/didcomm'
import type { RunningAgent } from '../agent/agent.js'
import type { ProcessSettings } from '../agent/resources.js'
import type { FormatName } from '../email/format.js'
import { startEmailIssuer } from '../email/issuer.js'
import type { Outcome } from '../email/outcomes.js'
import { verifyEmail } from '../email/verifier.js'
import { LOOPBACK } from '../network/address-rule.js'
import { Administration } from '../registry/administration.js'
import { Started } from '../runtime/lifecycle.js'
import { createLog } from '../runtime/log.js'
import { startRegistry } from '../server.js'
import { newSecret } from '../storage/vault.js'
import { TrustInputApi } from '../trust-input/credo/api.js'
import { nextEvent, startParty } from './agents.js'
import { adoptConnectionKey, presentEvenIfRevoked } from './holder.js'
import { type Mailbox, startMailbox } from './mailbox.js'

const ADDRESS = 'holder@example.org'
const LIMIT_MS = 120_000

type Say = (line: string) => void

async function connectToIssuer(wallet: RunningAgent, issuerUrl: string): Promise<string> {
  const asked = nextEvent<DidCommBasicMessageStateChangedEvent>(
    wallet,
    DidCommBasicMessageEventTypes.DidCommBasicMessageStateChanged,
    () => true,
  )
  const id = await wallet.context
    .resolve(TrustInputApi)
    .connect(`${issuerUrl}/invitation`, { label: 'Demo wallet' })
  await adoptConnectionKey(wallet.context, (await wallet.didcomm.connections.getById(id)).did ?? '')
  await asked
  return id
}

async function obtainCredential(
  wallet: RunningAgent,
  connectionId: string,
  mailbox: Mailbox,
): Promise<void> {
  const issued = nextEvent<DidCommCredentialStateChangedEvent>(
    wallet,
    DidCommCredentialEventTypes.DidCommCredentialStateChanged,
    ({ credentialExchangeRecord }) =>
      credentialExchangeRecord.state === DidCommCredentialState.Done,
  )
  const mail = mailbox.next()
  await wallet.context.resolve(DidCommBasicMessagesApi).sendMessage(connectionId, ADDRESS)
  await fetch(/http\S+\/confirm\/\S+/.exec((await mail).raw)?.[0] ?? '', { method: 'POST' })
  await issued
}

/** Connects the wallet to a verifier. The result verifies, and prints the outcome. */
async function verifierOf(
  wallet: RunningAgent,
  verifier: RunningAgent,
  registryUrl: string,
  format: FormatName,
  say: Say,
): Promise<() => Promise<Outcome>> {
  const { outOfBandInvitation, id } = await verifier.didcomm.oob.createInvitation()
  await wallet.context
    .resolve(TrustInputApi)
    .connect(outOfBandInvitation.toUrl({ domain: 'didcomm://' }))
  const check = {
    connectionId: (await verifier.didcomm.connections.findAllByOutOfBandId(id))[0]?.id ?? '',
    registry: await verifier.context.resolve(TrustInputApi).connect(`${registryUrl}/invitation`),
    format,
    outboundAllow: LOOPBACK,
    timeoutMs: 20_000,
  }
  return async () => {
    const outcome = await verifyEmail(verifier, check)
    say(
      outcome.accepted
        ? `   accepted: ${outcome.email}, for ${outcome.allowedUses.join(' and ')}`
        : `   refused: ${outcome.message} (${outcome.reason})`,
    )
    return outcome
  }
}

async function play(started: Started, say: Say, format: FormatName): Promise<boolean> {
  const folder = await mkdtemp(join(tmpdir(), 'trust-registry-demo-'))
  started.add(() => rm(folder, { recursive: true }))
  const [log, token, isAnonCreds] = [createLog('error'), newSecret(), format === 'anoncreds']
  const settings = (name: string): ProcessSettings => ({
    ...{ name, log, clock: Date.now, dataDir: join(folder, name), wallet: 'builtin' },
    ...{ host: '127.0.0.1', port: 0, rateLimit: 0, outboundAllow: [], trustedProxy: [] },
  })
  let steps = 0
  const step = (text: string): void => say(`${++steps}. ${text}`)
  const mailbox = await startMailbox()
  started.add(mailbox.close)
  const smtp = { url: mailbox.url, from: 'issuer@example.org' }
  const issuer = await startEmailIssuer({
    ...settings('issuer'),
    smtp,
    format,
    token,
    revocationRegistrySize: 100,
  })
  started.add(issuer.stop)
  const registry = await startRegistry(settings('registry'))
  started.add(registry.stop)
  const wallet = await startParty(settings('wallet'), started, isAnonCreds)
  if (isAnonCreds) presentEvenIfRevoked(wallet.context, wallet.inbox.hooks.onFailure)
  const verifier = await startParty(settings('verifier'), started)
  step(
    'A registry, an email issuer, a mail server, a wallet and a verifier are running on loopback.',
  )

  const admin = new Administration(registry.registry, { name: 'admin', role: 'editor' })
  const authorizations = [{ ...issuer.credential, task: 'issuance' as const }]
  await admin.addIssuer({ did: issuer.did, name: 'Demo email issuer', authorizations })
  step(`The admin lists the issuer, ${issuer.did}.`)
  const connectionId = await connectToIssuer(wallet, issuer.publicUrl)
  step(`A wallet connects to the issuer, and a link is mailed to ${ADDRESS}.`)
  await obtainCredential(wallet, connectionId, mailbox)
  step('The link is confirmed, and the wallet is issued a credential.')

  const ask = await verifierOf(wallet, verifier, registry.publicUrl, format, say)
  step('The verifier asks for the credential, then asks the registry about its issuer.')
  if (!(await ask()).accepted) return false
  if (isAnonCreds) {
    await fetch(`${issuer.publicUrl}/api/v1/revocations`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ address: ADDRESS }),
    })
    step('The issuer revokes that credential, and the wallet presents it all the same.')
    const outcome = await ask()
    if (outcome.accepted || outcome.reason !== 'credential-revoked') return false
    await obtainCredential(wallet, connectionId, mailbox)
    step('The wallet confirms a new link, and is issued a second credential.')
  }
  const revoked = await admin.changeIssuer(issuer.did, 'revoke', { reason: 'A demonstration' })
  step(
    `The admin revokes the issuer, and the wallet presents ${isAnonCreds ? 'the second' : 'the same'} credential.`,
  )
  const last = await ask()
  return (
    !last.accepted &&
    last.reason === 'issuer-revoked' &&
    last.statusDate?.toISOString() === revoked.authorizations[0]?.statusDate
  )
}

/** True only if the credential was accepted, and then refused for each revocation. */
export async function runDemo(say: Say, format: FormatName): Promise<boolean> {
  const started = new Started()
  const late = setTimeout(LIMIT_MS, undefined, { ref: false }).then(() => {
    throw new Error(`the demo did not finish within ${LIMIT_MS / 1000} seconds`)
  })
  return Promise.race([play(started, say, format), late]).finally(started.stop)
}
