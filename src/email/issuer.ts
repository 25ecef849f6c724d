import { DidsApi } from '@credo-ts/core'
import { DidCommProtocol } from '@credo-ts/didcomm'
import { type RunningAgent, startAgent } from '../agent/agent.js'
import { ConnectionLimit, MAX_CONNECTIONS } from '../agent/connection-limit.js'
import { Connections, onConnected } from '../agent/connections.js'
import { identityKey } from '../agent/identity.js'
import { limitHandshakes } from '../agent/inbox.js'
import { endpointsOf, StandingInvitation } from '../agent/invitation.js'
import { openResources, type Resources } from '../agent/resources.js'
import type { App } from '../http/web-server.js'
import { isLoopbackUrl } from '../network/address-rule.js'
import { FIRST_KEY_ID } from '../registry/history/signing-keys.js'
import { multibaseOf } from '../rules/did-documents.js'
import { messageOf, RegistryError } from '../rules/errors.js'
import { Started } from '../runtime/lifecycle.js'
import { repeat } from '../runtime/schedule.js'
import { DiskSpace } from '../storage/disk-space.js'
import { checkPublicUrl, hasDefinition, loadDefinition } from './anoncreds/definition.js'
import { fileRoutes } from './anoncreds/files.js'
import { anonCredsFormat } from './anoncreds/issuing.js'
import { Library } from './anoncreds/library.js'
import { RevocationRegistries } from './anoncreds/revocation-registries.js'
import { SCHEMA_NAME } from './anoncreds/schema.js'
import { issuerApi } from './api.js'
import { Cancellations } from './cancellations.js'
import { type Exchange, Store, type Tally } from './exchanges.js'
import type { FormatName, IssuingFormat } from './format.js'
import { Issuance } from './issuance.js'
import { IssuedCredentials } from './issued-credentials.js'
import { JSON_LD } from './json-ld.js'
import { MailLimit } from './mail-limit.js'
import { folderMailer, smtpMailer } from './mailer.js'
import { Offers } from './offers.js'
import { issuerPages } from './pages.js'
import { type Requested, Requests } from './requests.js'
import { revocationPages } from './revocation-pages.js'
import { type RevocationLink, Revocations } from './revocations.js'
import { readSmtpUrl } from './smtp-url.js'
import {
  ASK,
  attachmentIn,
  BASIC_MESSAGE,
  ISSUE_CREDENTIAL,
  WalletMessenger,
} from './wallet-messenger.js'
import { type EmailProcessSettings, serveWeb, siteOf } from './web.js'

const REGISTRY_SIZE = 1000

export interface EmailIssuerSettings extends EmailProcessSettings {
  smtp?: { url: string; from: string } | undefined
  /** By default `json-ld`, unless the folder has issued in AnonCreds. */
  format?: FormatName | undefined
  revocationRegistrySize?: number | undefined
}

/** The authorization that a registry must give the issuer. */
interface Listing {
  did: string
  credential: { credentialId: string; format: FormatName; schemaId?: string }
}

export interface RunningEmailIssuer extends Listing {
  publicUrl: string
  /** Where mail is written when there is no SMTP server. */
  mailFolder: string | undefined
  stop(): Promise<void>
}

interface Issuing extends Listing {
  format: IssuingFormat
  registries?: RevocationRegistries
}

/** Always under a did:key, so that checking a credential needs no network. */
async function inJsonLd({ context }: RunningAgent): Promise<Issuing> {
  const multibase = multibaseOf(await identityKey(context))
  const did = `did:key:${multibase}`
  const keys = [{ didDocumentRelativeKeyId: `#${multibase}`, kmsKeyId: FIRST_KEY_ID }]
  await context.resolve(DidsApi).import({ did, keys, overwrite: true })
  return {
    did,
    credential: { credentialId: JSON_LD.credentialId, format: 'json-ld' },
    format: JSON_LD,
  }
}

async function inAnonCreds(
  { context }: RunningAgent,
  { database, vault, publicUrl }: Resources,
  library: Library,
  { clock, log, revocationRegistrySize: size = REGISTRY_SIZE }: EmailIssuerSettings,
): Promise<Issuing> {
  const shared = { database, vault, library, publicUrl }
  if (!(await hasDefinition(database.reader)))
    log.info('making the AnonCreds keys, which takes some seconds')
  const { definition, signer } = await loadDefinition({ context, ...shared })
  const registries = new RevocationRegistries({ ...shared, definition, signer, clock, size })
  await registries.keepSpare()
  // A revocation may have been recorded just before the last process was killed.
  await registries.publish()
  const credential = {
    credentialId: definition.id,
    format: 'anoncreds',
    schemaId: SCHEMA_NAME,
  } as const
  const format = anonCredsFormat(definition, registries, library)
  return { did: definition.did, credential, format, registries }
}

/** Undefined for JSON-LD. */
async function libraryFor(
  { format }: EmailIssuerSettings,
  { database, publicUrl }: Resources,
): Promise<Library | undefined> {
  const hasIssued = await hasDefinition(database.reader)
  if (hasIssued && format === 'json-ld') {
    const message =
      'this --data-dir issues AnonCreds, whose credentials need its files to be served; use another for --format json-ld'
    throw new RegistryError('conflict', 'bad-setting', message)
  }
  if (!hasIssued && format !== 'anoncreds') return undefined
  checkPublicUrl(publicUrl)
  return Library.open()
}

function converse(agent: RunningAgent, issuance: Issuance, requests: Requests): void {
  const { context, didcomm, inbox } = agent
  didcomm.features.register(
    new DidCommProtocol({ id: BASIC_MESSAGE, roles: ['sender', 'receiver'] }),
    new DidCommProtocol({ id: ISSUE_CREDENTIAL, roles: ['issuer'] }),
  )
  const greet = async (wallet: WalletMessenger): Promise<void> => {
    if (!(await requests.greet(wallet))) await wallet.say(ASK)
  }
  onConnected(agent, (connection) => {
    greet(new WalletMessenger(context, connection)).catch(inbox.hooks.onFailure)
  })
  didcomm.registerMessageHandlerMiddleware(async ({ message, connection, sessionId }, next) => {
    const name = /\/(?:basicmessage\/1|issue-credential\/2)\.\d+\/([a-z-]+)$/.exec(
      message.type,
    )?.[1]
    if (!connection || !name) return next()
    const wallet = new WalletMessenger(context, connection, sessionId)
    if (name === 'message')
      return issuance.hear(
        wallet,
        'content' in message && typeof message.content === 'string' ? message.content : '',
      )
    if (name === 'request-credential')
      return issuance.grant(
        wallet,
        message.threadId,
        attachmentIn(message.toJSON(), 'requests~attach'),
      )
    if (name === 'problem-report') return issuance.drop(connection.id, message.threadId)
    if (name !== 'ack') await next()
  })
}

async function startIssuerAgent(
  { log, clock, maxConnections: max = MAX_CONNECTIONS }: EmailIssuerSettings,
  { publicUrl, database, wallet, outbound, limits }: Resources,
  started: Started,
): Promise<{ agent: RunningAgent; connections: Connections }> {
  const onFailure = (error: unknown): void =>
    log.warn({ why: messageOf(error).slice(0, 500) }, 'a message was not dealt with')
  const agent = await startAgent({
    wallet,
    outbound,
    endpoints: endpointsOf(publicUrl),
    modules: {},
    onFailure,
  })
  started.add(agent.stop)
  const [connections, disk] = [
    new Connections(agent, database, async () => {}),
    new DiskSpace(database),
  ]
  const limit = new ConnectionLimit(agent, connections, { database, clock, max, onFailure })
  await limit.start()
  started.add(() => limit.settled())
  agent.inbox.hooks.screen = async (arrival, route) => {
    await limitHandshakes(limits.handshakes, disk, arrival, route)
    if (arrival.connection && /\/(basicmessage|issue-credential)\//.test(arrival.type))
      limit.noteUse(arrival.connection.id)
  }
  started.add(repeat(log, 'pruning handshakes', 5 * 60_000, () => connections.prune(clock())))
  return { agent, connections }
}

export function startEmailIssuer(settings: EmailIssuerSettings): Promise<RunningEmailIssuer> {
  return Started.during(async (started) => {
    const { smtp, name, log, clock } = settings
    if (!smtp && settings.publicUrl && !isLoopbackUrl(settings.publicUrl)) {
      throw new RegistryError(
        'invalid',
        'bad-setting',
        'TRUST_REGISTRY_SMTP_URL is needed unless --public-url is on loopback',
      )
    }
    const relay = smtp && { ...readSmtpUrl(smtp.url), from: { name, address: smtp.from } }
    for (const remark of relay?.ignored ?? []) log.warn(remark)
    const resources = await openResources(settings, 'issuer.db', started)
    const { publicUrl, folder, database, vault } = resources
    const library = await libraryFor(settings, resources)
    started.add(() => library?.close())
    const { agent, connections } = await startIssuerAgent(settings, resources, started)
    const { context, inbox } = agent
    const { did, credential, format, registries } = await (library
      ? inAnonCreds(agent, resources, library, settings)
      : inJsonLd(agent))
    const invitation = new StandingInvitation(agent, database.reader, publicUrl, name)
    await invitation.provision(database.writer)

    const stored = [context, vault, database] as const
    const credentials = new IssuedCredentials(database, vault)
    const cancellations = new Cancellations(database, credentials, clock)
    const shared = {
      ...{ context, name, publicUrl, vault, credentials, cancellations, clock, log },
      mailer: relay ? smtpMailer(relay.options, relay.from) : folderMailer(folder.file('mail')),
      mailLimit: new MailLimit(new Store<Tally>('tally', ...stored), clock),
      exchanges: new Store<Exchange>('exchange', ...stored),
    }
    const issuance = new Issuance({
      ...shared,
      offers: new Offers({ ...shared, did, format }),
      bindsHolder: format.holderOf !== undefined,
    })
    started.add(() => issuance.stop())
    const requests = new Requests({
      ...shared,
      agent,
      connections,
      issuance,
      requests: new Store<Requested>('request', ...stored),
    })
    const links = new Store<RevocationLink>('revocation', ...stored)
    const revocations = registries && new Revocations({ ...shared, database, registries, links })
    converse(agent, issuance, requests)
    started.add(repeat(log, 'tidying exchanges', 3000, () => issuance.tidy()))
    started.add(
      repeat(log, 'forgetting what has expired', 60_000, async () => {
        await requests.tidy()
        await credentials.prune(clock())
        await cancellations.prune()
      }),
    )
    if (revocations) {
      started.add(repeat(log, 'keeping revocation registries', 1000, () => revocations.tidy()))
      started.add(repeat(log, 'notifying wallets', 1000, () => revocations.notify()))
    }

    const site = siteOf(name, publicUrl, `Issuer: ${did}`)
    await serveWeb(
      { settings, resources, site, inbox, started },
      {
        role: 'issuer',
        health: { did, ...credential },
        api: (scope: App) => issuerApi(scope, { requests, connections, credentials, revocations }),
        async pages(scope: App) {
          await issuerPages(scope, site, invitation, issuance, revocations !== undefined)
          if (!revocations) return
          revocationPages(scope, site, revocations, inbox.hooks.onFailure)
          await scope.register(async (files: App) => fileRoutes(files, database.reader))
        },
      },
    )
    const mailFolder = smtp ? undefined : folder.file('mail')
    return { did, credential, publicUrl, mailFolder, stop: started.stop }
  })
}
