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
import { startEmailIssuer } from '../email/issuer.js'
import { JSON_LD } from '../email/json-ld.js'
import { verifyEmail } from '../email/verifier.js'
import { Administration } from '../registry/administration.js'
import { Started } from '../runtime/lifecycle.js'
import { createLog } from '../runtime/log.js'
import { startRegistry } from '../server.js'
import { TrustInputApi } from '../trust-input/credo/api.js'
import { nextEvent, startParty } from './agents.js'
import { adoptConnectionKey } from './holder.js'
import { type Mailbox, startMailbox } from './mailbox.js'

const ADDRESS = 'holder@example.org'
const LIMIT_MS = 30_000

type Say = (line: string) => void

async function obtainCredential(
  wallet: RunningAgent,
  issuerUrl: string,
  mailbox: Mailbox,
  say: Say,
): Promise<void> {
  const asked = nextEvent<DidCommBasicMessageStateChangedEvent>(
    wallet,
    DidCommBasicMessageEventTypes.DidCommBasicMessageStateChanged,
    () => true,
  )
  const issued = nextEvent<DidCommCredentialStateChangedEvent>(
    wallet,
    DidCommCredentialEventTypes.DidCommCredentialStateChanged,
    ({ credentialExchangeRecord }) =>
      credentialExchangeRecord.state === DidCommCredentialState.Done,
  )
  const id = await wallet.context
    .resolve(TrustInputApi)
    .connect(`${issuerUrl}/invitation`, { label: 'Demo wallet' })
  await adoptConnectionKey(wallet.context, (await wallet.didcomm.connections.getById(id)).did ?? '')
  await asked
  const mail = mailbox.next()
  await wallet.context.resolve(DidCommBasicMessagesApi).sendMessage(id, ADDRESS)
  const link = /http\S+\/confirm\/\S+/.exec((await mail).raw)?.[0] ?? ''
  say(`3. A wallet connects to the issuer, and a link is mailed to ${ADDRESS}.`)
  await fetch(link, { method: 'POST' })
  await issued
  say('4. The link is confirmed, and the wallet is issued a credential.')
}

async function play(started: Started, say: Say): Promise<boolean> {
  const folder = await mkdtemp(join(tmpdir(), 'trust-registry-demo-'))
  started.add(() => rm(folder, { recursive: true }))
  const log = createLog('error')
  const settings = (name: string): ProcessSettings => ({
    ...{ name, log, clock: Date.now, dataDir: join(folder, name), wallet: 'builtin' },
    ...{ host: '127.0.0.1', port: 0, rateLimit: 0, outboundAllow: [], trustedProxy: [] },
  })
  const mailbox = await startMailbox()
  started.add(mailbox.close)
  const registry = await startRegistry(settings('registry'))
  started.add(registry.stop)
  const issuer = await startEmailIssuer({
    ...settings('issuer'),
    smtp: { url: mailbox.url, from: 'issuer@example.org' },
  })
  started.add(issuer.stop)
  const wallet = await startParty(settings('wallet'), started)
  const verifier = await startParty(settings('verifier'), started)
  say(
    '1. A registry, an email issuer, a mail server, a wallet and a verifier are running on loopback.',
  )

  const admin = new Administration(registry.registry, { name: 'admin', role: 'editor' })
  const authorizations = [
    { credentialId: JSON_LD.credentialId, format: JSON_LD.name, task: 'issuance' as const },
  ]
  await admin.addIssuer({ did: issuer.did, name: 'Demo email issuer', authorizations })
  say(`2. The admin lists the issuer, ${issuer.did}.`)
  await obtainCredential(wallet, issuer.publicUrl, mailbox, say)

  const { outOfBandInvitation, id } = await verifier.didcomm.oob.createInvitation()
  await wallet.context
    .resolve(TrustInputApi)
    .connect(outOfBandInvitation.toUrl({ domain: 'didcomm://' }))
  const check = {
    connectionId: (await verifier.didcomm.connections.findAllByOutOfBandId(id))[0]?.id ?? '',
    registry: await verifier.context
      .resolve(TrustInputApi)
      .connect(`${registry.publicUrl}/invitation`),
  }
  const ask = async (): ReturnType<typeof verifyEmail> => {
    const outcome = await verifyEmail(verifier, { ...check, timeoutMs: 10_000 })
    say(
      outcome.accepted
        ? `   accepted: ${outcome.email}, for ${outcome.allowedUses.join(' and ')}`
        : `   refused: ${outcome.message}`,
    )
    return outcome
  }
  say('5. The verifier asks for the credential, then asks the registry about its issuer.')
  const first = await ask()
  const revoked = await admin.changeIssuer(issuer.did, 'revoke', { reason: 'A demonstration' })
  say('6. The admin revokes the issuer, and the wallet presents the same credential.')
  const second = await ask()
  const isRefused = !second.accepted && second.reason === 'issuer-revoked'
  return (
    first.accepted &&
    isRefused &&
    second.statusDate?.toISOString() === revoked.authorizations[0]?.statusDate
  )
}

/** True only if the credential was accepted, and then refused for its issuer's revocation. */
export async function runDemo(say: Say): Promise<boolean> {
  const started = new Started()
  const late = setTimeout(LIMIT_MS, undefined, { ref: false }).then(() => {
    throw new Error(`the demo did not finish within ${LIMIT_MS / 1000} seconds`)
  })
  return Promise.race([play(started, say), late]).finally(started.stop)
}
