import { Sessions } from './access/sessions.js'
import { SignOn, type SignOnSettings } from './access/sign-on.js'
import { Tokens } from './access/tokens.js'
import { startAgent } from './agent/agent.js'
import { MAX_CONNECTIONS } from './agent/connection-limit.js'
import { provingDid } from './agent/handshakes.js'
import { Identity } from './agent/identity.js'
import { POLL_MS } from './agent/invalidations.js'
import { endpointsOf, StandingInvitation } from './agent/invitation.js'
import { openResources, type ProcessSettings } from './agent/resources.js'
import { Rotation } from './agent/rotation.js'
import { settler } from './agent/settling.js'
import { Verifiers } from './agent/verifiers.js'
import { loadFramework } from './governance/framework.js'
import { Publications } from './governance/publications.js'
import { buildApp } from './http/app.js'
import { Metrics } from './http/metrics.js'
import type { Services } from './http/services.js'
import { SignIn } from './http/sign-in.js'
import { basePathOf, listen } from './http/web-server.js'
import { Applications } from './registry/applications.js'
import { Registry } from './registry/registry.js'
import { messageOf } from './rules/errors.js'
import { Started } from './runtime/lifecycle.js'
import { packageFile } from './runtime/package-files.js'
import { repeat } from './runtime/schedule.js'
import { newSecret } from './storage/vault.js'
import { PublicLog } from './transparency/public-log.js'
import { TrustRegistryModule } from './trust-input/credo/module.js'
import { type Reply, responderOf } from './trust-input/responder.js'
import { WebhookSender } from './webhooks/sender.js'
import { Webhooks } from './webhooks/webhooks.js'

export interface RegistrySettings extends ProcessSettings {
  adminToken?: string | undefined
  framework?: string | undefined
  indyNamespace?: string | undefined
  signOn?: SignOnSettings | undefined
}

export interface RunningRegistry extends Services {
  /** Where this very process listens, which a proxy's public URL may not be. */
  localUrl: string
  /** Set only at the start that generated it. */
  newAdminToken: string | undefined
  /** Finishes what is in flight first. */
  stop(): Promise<void>
}

export function startRegistry(settings: RegistrySettings): Promise<RunningRegistry> {
  return Started.during(async (started) => {
    const { log, clock, name, trustedProxy } = settings
    const framework = loadFramework(settings.framework ?? packageFile('governance'))
    const resources = await openResources(settings, 'registry.db', started)
    const { publicUrl, folder, database, vault, wallet, outbound, limits } = resources
    const registry = new Registry(database, clock, limits.work)
    started.add(() => registry.tasks.stop())
    registry.disk.keepReserve()
    await registry.start(settings.indyNamespace, log)

    const governanceUrl = `${publicUrl}/governance.json`
    const metrics = new Metrics()
    const onFailure = (err: unknown): void => log.error({ err }, 'work failed')
    const { agent, identity, invitation } = await database.exclusively(async () => {
      const agent = await startAgent({
        wallet,
        outbound,
        endpoints: endpointsOf(publicUrl),
        // The responder signs with a key in this agent's wallet, so it is made afterwards.
        modules: {
          trustInput: new TrustRegistryModule(
            (thread, query, connection): Promise<Reply> =>
              viaCredo(thread, query, verifiers.clientOn(connection)),
          ),
        },
        onFailure: (error) =>
          log.warn({ why: messageOf(error).slice(0, 500) }, 'a message was not dealt with'),
      })
      started.add(agent.stop)
      const identity = await Identity.load(agent.context, database, publicUrl)
      agent.didcomm.registerMessageHandlerMiddleware(provingDid(identity))
      const invitation = new StandingInvitation(agent, database.reader, publicUrl, name)
      await invitation.provision(database.writer)
      return { agent, identity, invitation }
    })
    const source = metrics.countAnswers(registry.answers)
    const respond = responderOf({ source, governanceUrl, signers: identity, clock, onFailure })
    const viaCredo = metrics.countQueries('credo', respond)
    const viaFastPath = metrics.countQueries('fast', respond)
    const verifiers: Verifiers = new Verifiers(registry, invitation, agent, wallet, viaFastPath, {
      handshakes: limits.handshakes,
      maxConnections: settings.maxConnections ?? MAX_CONNECTIONS,
      onFailure,
    })
    await verifiers.limit.start()
    started.add(() => verifiers.limit.settled())
    await verifiers.invalidations.poll()
    const rotation = new Rotation(registry, identity)
    const settle = settler(registry, verifiers, rotation)
    await settle()

    const fresh = `tir_${newSecret()}`
    const adminToken = settings.adminToken ?? folder.keep('admin-token', fresh)
    const tokens = new Tokens(registry, vault, adminToken)
    await tokens.start()
    started.add(() => tokens.settled())
    const { signOn } = settings
    const services: Services = {
      ...{ name, publicUrl, trustedProxy, log, limits, metrics, vault },
      ...{ registry, identity, framework, verifiers, tokens, rotation, settle },
      sessions: new Sessions(registry, tokens, signOn && { ...signOn, clientSecret: undefined }),
      signOn: signOn && new SignOn(signOn, `${publicUrl}/admin/oidc/callback`, outbound.send),
      inbox: agent.inbox,
      send: outbound.send,
      signIn: new SignIn(tokens, limits.signIns),
      publications: new Publications(registry, { framework, did: identity.did, publicUrl }),
      publicLog: new PublicLog(registry, identity, publicUrl),
      webhooks: new Webhooks(registry, vault, log),
      applications: new Applications(registry, vault, outbound.send),
    }

    const sender = new WebhookSender(registry, services.webhooks, vault, outbound.send, onFailure)
    started.add(() => sender.stop())
    started.add(repeat(log, 'sending webhooks', 500, () => sender.tick()))
    const { tree } = services.publicLog
    started.add(repeat(log, 'extending the public log', 1000, () => tree.follow()))
    started.add(() => tree.stop())
    started.add(repeat(log, 'watching connections', POLL_MS, () => verifiers.invalidations.poll()))
    started.add(
      repeat(log, 'tidying up', 5 * 60_000, async () => {
        await settle()
        await verifiers.connections.prune(clock())
        await verifiers.invalidations.prune()
        await sender.prune()
        registry.disk.keepReserve()
      }),
    )

    const localUrl = await listen(await buildApp(services), settings.host, resources.port, started)
    started.add(folder.announce(localUrl + basePathOf(publicUrl)))
    const newAdminToken = adminToken === fresh ? fresh : undefined
    return { ...services, localUrl, newAdminToken, stop: started.stop }
  })
}
