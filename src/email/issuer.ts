import { DidsApi, EventEmitter } from '@credo-ts/core'
import {
  DidCommConnectionEventTypes,
  type DidCommConnectionStateChangedEvent,
  DidCommDidExchangeState,
  DidCommProtocol,
} from '@credo-ts/didcomm'
import { type RunningAgent, startAgent } from '../agent/agent.js'
import { ConnectionLimit, MAX_CONNECTIONS } from '../agent/connection-limit.js'
import { Connections } from '../agent/connections.js'
import { identityKey } from '../agent/identity.js'
import { limitHandshakes } from '../agent/inbox.js'
import { endpointsOf, StandingInvitation } from '../agent/invitation.js'
import { openResources, type ProcessSettings } from '../agent/resources.js'
import { didcommRoutes } from '../http/didcomm.js'
import { assetRoutes, problemPages } from '../http/pages/site.js'
import { explainer } from '../http/problems.js'
import { type App, basePathOf, createWebServer, listen } from '../http/web-server.js'
import { isLoopbackUrl } from '../network/address-rule.js'
import { FIRST_KEY_ID } from '../registry/history/signing-keys.js'
import { multibaseOf } from '../rules/did-documents.js'
import { messageOf, RegistryError } from '../rules/errors.js'
import { Started } from '../runtime/lifecycle.js'
import { repeat } from '../runtime/schedule.js'
import { DiskSpace } from '../storage/disk-space.js'
import { type Exchange, Store, type Tally } from './exchanges.js'
import { ASK, Issuance } from './issuance.js'
import { JSON_LD } from './json-ld.js'
import { folderMailer, smtpMailer } from './mailer.js'
import { issuerPages } from './pages.js'
import { readSmtpUrl } from './smtp-url.js'
import { BASIC_MESSAGE, ISSUE_CREDENTIAL, WalletMessenger } from './wallet-messenger.js'

export interface EmailIssuerSettings extends ProcessSettings {
  smtp?: { url: string; from: string } | undefined
}

export interface RunningEmailIssuer {
  did: string
  publicUrl: string
  /** Where mail is written when there is no SMTP server. */
  mailFolder: string | undefined
  stop(): Promise<void>
}

/** Always a did:key, so that checking a credential needs no network. */
async function ownDid({ context }: RunningAgent): Promise<string> {
  const multibase = multibaseOf(await identityKey(context))
  const did = `did:key:${multibase}`
  const keys = [{ didDocumentRelativeKeyId: `#${multibase}`, kmsKeyId: FIRST_KEY_ID }]
  await context.resolve(DidsApi).import({ did, keys, overwrite: true })
  return did
}

function converse({ context, didcomm, inbox }: RunningAgent, issuance: Issuance): void {
  didcomm.features.register(
    new DidCommProtocol({ id: BASIC_MESSAGE, roles: ['sender', 'receiver'] }),
    new DidCommProtocol({ id: ISSUE_CREDENTIAL, roles: ['issuer'] }),
  )
  context
    .resolve(EventEmitter)
    .on<DidCommConnectionStateChangedEvent>(
      DidCommConnectionEventTypes.DidCommConnectionStateChanged,
      ({ payload }) => {
        if (payload.connectionRecord.state !== DidCommDidExchangeState.Completed) return
        new WalletMessenger(context, payload.connectionRecord).say(ASK).catch(inbox.hooks.onFailure)
      },
    )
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
    if (name === 'request-credential') return issuance.grant(wallet, message.threadId)
    if (name === 'problem-report') return issuance.drop(connection.id, message.threadId)
    if (name !== 'ack') await next()
  })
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
    const { port, publicUrl, folder, database, vault, wallet, outbound, limits } =
      await openResources(settings, 'issuer.db', started)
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
    const { context, inbox } = agent
    const [connections, disk] = [
      new Connections(agent, database, async () => {}),
      new DiskSpace(database),
    ]
    const max = settings.maxConnections ?? MAX_CONNECTIONS
    const limit = new ConnectionLimit(agent, connections, { database, clock, max, onFailure })
    await limit.start()
    started.add(() => limit.settled())
    inbox.hooks.screen = async (arrival, route) => {
      await limitHandshakes(limits.handshakes, disk, arrival, route)
      if (arrival.connection && arrival.type.includes('/basicmessage/'))
        limit.noteUse(arrival.connection.id)
    }
    const did = await ownDid(agent)
    const invitation = new StandingInvitation(agent, database.reader, publicUrl, name)
    await invitation.provision(database.writer)

    const mailFolder = smtp ? undefined : folder.file('mail')
    const issuance = new Issuance({
      ...{ context, did, name, publicUrl, vault, clock, log },
      format: JSON_LD,
      mailer: relay ? smtpMailer(relay.options, relay.from) : folderMailer(folder.file('mail')),
      exchanges: new Store<Exchange>('exchange', context, vault, database),
      tallies: new Store<Tally>('tally', context, vault, database),
    })
    started.add(() => issuance.stop())
    converse(agent, issuance)
    started.add(repeat(log, 'tidying exchanges', 3000, () => issuance.tidy()))
    started.add(repeat(log, 'pruning handshakes', 5 * 60_000, () => connections.prune(clock())))

    const site = {
      base: basePathOf(publicUrl),
      name,
      tagline: 'Verified email',
      links: [],
      footer: `Issuer: ${did}`,
    }
    const explain = explainer(database, log)
    const app = createWebServer({ ...settings, publicUrl, limits }, explain, problemPages(site))
    await didcommRoutes(app, inbox, limits.requests, explain)
    await app.register(async (scope: App) => issuerPages(scope, site, invitation, issuance))
    app.get('/health', { config: { unlimited: true } }, async () => ({ status: 'ok', did }))
    assetRoutes(app)
    await listen(app, settings.host, port, started)
    return { did, publicUrl, mailFolder, stop: started.stop }
  })
}
