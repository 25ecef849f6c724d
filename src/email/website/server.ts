import { W3cCredentialsModule } from '@credo-ts/core'
import {
  DidCommDifPresentationExchangeProofFormatService,
  DidCommProofV2Protocol,
} from '@credo-ts/didcomm'
import { startAgent } from '../../agent/agent.js'
import { Connections, onConnected } from '../../agent/connections.js'
import { limitHandshakes } from '../../agent/inbox.js'
import { endpointsOf } from '../../agent/invitation.js'
import { openResources } from '../../agent/resources.js'
import { connect } from '../../client/index.js'
import type { App } from '../../http/web-server.js'
import { Started } from '../../runtime/lifecycle.js'
import { repeat } from '../../runtime/schedule.js'
import { DiskSpace } from '../../storage/disk-space.js'
import { IN_MEMORY } from '../../storage/sqlite.js'
import { newSecret } from '../../storage/vault.js'
import { Library } from '../anoncreds/library.js'
import type { AskedFormat } from '../format.js'
import { verifyWith } from '../verifier.js'
import { type EmailProcessSettings, serveWeb, siteOf } from '../web.js'
import { verificationApi } from './api.js'
import { guardedLoader } from './json-ld-contexts.js'
import { verificationPages } from './pages.js'
import { screening } from './screening.js'
import { Verifications } from './verifications.js'

export interface EmailVerifierSettings extends EmailProcessSettings {
  /** Its URL, its invitation's, or its did:web. */
  registry: string
  registryDid?: string | undefined
  /** By default `either`, or `json-ld` where the native library is missing. */
  format?: AskedFormat | undefined
}

export interface RunningEmailVerifier {
  publicUrl: string
  registryDid: string
  format: AskedFormat
  stop(): Promise<void>
}

function libraryFor(format: AskedFormat | undefined): Promise<Library | undefined> | undefined {
  if (format === 'json-ld') return undefined
  return format ? Library.open() : Library.open().catch(() => undefined)
}

/** A verifier for a website that has no agent. It keeps nothing on disk but its token. */
export function startEmailVerifier(settings: EmailVerifierSettings): Promise<RunningEmailVerifier> {
  return Started.during(async (started) => {
    const { name, log, clock } = settings
    const library = await libraryFor(settings.format)
    started.add(() => library?.close())
    const format = settings.format ?? (library ? 'either' : 'json-ld')
    const inMemory = { ...settings, databaseUrl: IN_MEMORY, walletKey: newSecret() }
    const resources = await openResources(inMemory, 'issuer.db', started)
    const { publicUrl, database, wallet, outbound, limits } = resources
    const registry = await connect(settings.registry, {
      registry: settings.registryDid,
      label: name,
    })
    started.add(registry.close)

    // Only its kind: Credo's messages can quote a presentation, and so an address.
    const onFailure = (error: unknown): void =>
      log.warn(
        { why: error instanceof Error ? error.name : 'unknown' },
        'a message was not dealt with',
      )
    const proofFormats = [new DidCommDifPresentationExchangeProofFormatService()]
    const agent = await startAgent({
      wallet,
      outbound,
      endpoints: endpointsOf(publicUrl),
      protocols: { proofs: { proofProtocols: [new DidCommProofV2Protocol({ proofFormats })] } },
      modules: { w3cCredentials: new W3cCredentialsModule({ documentLoader: guardedLoader }) },
      onFailure,
    })
    started.add(agent.stop)
    const [connections, disk] = [
      new Connections(agent, database, async () => {}),
      new DiskSpace(database),
    ]
    agent.inbox.hooks.screen = (arrival, route) =>
      limitHandshakes(limits.handshakes, disk, arrival, route)

    const verifications = new Verifications({
      ...{ agent, connections, name, publicUrl, clock, onFailure },
      verify: (connectionId, asked, signal) => {
        const means = library && asked !== 'json-ld' ? { library, send: outbound.send } : undefined
        return verifyWith(agent.context, { connectionId, registry, format: asked }, means, signal)
      },
    })
    agent.didcomm.registerMessageHandlerMiddleware(screening((id) => verifications.refuse(id)))
    onConnected(agent, (connection) => verifications.greet(connection))
    started.add(repeat(log, 'forgetting verifications', 1000, () => verifications.tidy()))
    started.add(repeat(log, 'pruning handshakes', 5 * 60_000, () => connections.prune(clock())))

    const site = siteOf(name, publicUrl, `Trust registry: ${registry.did}`)
    await serveWeb(
      { settings, resources, site, inbox: agent.inbox, started },
      {
        role: 'verifier',
        health: { registry: registry.did },
        api: (scope: App) => verificationApi(scope, { verifications, publicUrl, format }),
        pages: (scope: App) => verificationPages(scope, site, verifications),
      },
    )
    started.add(() => verifications.stop())
    return { publicUrl, registryDid: registry.did, format, stop: started.stop }
  })
}
