import { startAgent } from './agent/agent.js'
import { FrontDesk } from './agent/front-desk.js'
import { loadIdentity } from './agent/identity.js'
import { endpointsOf, StandingInvitation } from './agent/invitation.js'
import { POLL_MS } from './agent/retirements.js'
import { repeat, Started } from './chores.js'
import { layFoundation, type ProcessSettings } from './foundation.js'
import { loadFramework } from './governance/framework.js'
import { Publications } from './governance/publications.js'
import { buildApp } from './http/app.js'
import { Metrics } from './http/metrics.js'
import type { Services } from './http/services.js'
import { SignIn } from './http/sign-in.js'
import { basePathOf, listen } from './http/web-server.js'
import { packageFile } from './package-files.js'
import { Applications } from './registry/applications.js'
import { Courier } from './registry/courier.js'
import { messageOf } from './registry/errors.js'
import { Registry } from './registry/registry.js'
import { newSecret, Tokens } from './registry/tokens.js'
import { Webhooks } from './registry/webhooks.js'
import { TrustRegistryModule } from './trust-input/module.js'
import { responderOf } from './trust-input/responder.js'

export interface RegistrySettings extends ProcessSettings {
  adminToken?: string | undefined
  framework?: string | undefined
  indyNamespace?: string | undefined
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
    const foundation = await layFoundation(settings, 'registry.db', started)
    const { publicUrl, folder, database, vault, wallet, outbound, limits } = foundation
    const registry = new Registry(database, settings.indyNamespace, clock)
    await registry.checkNamespace()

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
          trustInput: new TrustRegistryModule((thread, query) => viaCredo(thread, query)),
        },
        onFailure: (error) =>
          log.warn({ why: messageOf(error).slice(0, 500) }, 'a message was not dealt with'),
      })
      started.add(agent.stop)
      const identity = await loadIdentity(agent.context, publicUrl, [
        { id: '#trqp', type: 'TRQP', serviceEndpoint: publicUrl },
        { id: '#governance', type: 'GovernanceFramework', serviceEndpoint: governanceUrl },
      ])
      const invitation = new StandingInvitation(agent, database.reader, publicUrl, name)
      await invitation.provision(database.writer)
      return { agent, identity, invitation }
    })
    const source = metrics.countAnswers(registry.answers)
    const respond = responderOf({ source, governanceUrl, signer: identity, clock, onFailure })
    const viaCredo = metrics.countQueries('credo', respond)
    const viaFastPath = metrics.countQueries('fast', respond)
    const desk = new FrontDesk(registry, invitation, agent, wallet, viaFastPath, limits.handshakes)
    await desk.retirements.poll()

    const fresh = `tir_${newSecret()}`
    const adminToken = settings.adminToken ?? folder.keep('admin-token', fresh)
    const tokens = new Tokens(registry, vault, adminToken)
    const services: Services = {
      ...{ name, publicUrl, trustedProxy, log, limits, metrics, vault },
      ...{ registry, identity, framework, desk, tokens },
      inbox: agent.inbox,
      send: outbound.send,
      signIn: new SignIn(tokens, limits.signIns),
      publications: new Publications(
        registry,
        { framework, did: identity.did, publicUrl },
        identity,
      ),
      webhooks: new Webhooks(registry, vault, log),
      applications: new Applications(registry, vault, outbound.send),
    }

    const courier = new Courier(registry, services.webhooks, vault, outbound.send, onFailure)
    started.add(() => courier.stop())
    started.add(repeat(log, 'sending webhooks', 500, () => courier.tick()))
    started.add(repeat(log, 'watching connections', POLL_MS, () => desk.retirements.poll()))
    started.add(
      repeat(log, 'tidying up', 5 * 60_000, async () => {
        await desk.connections.prune(clock())
        await desk.retirements.prune()
        await courier.prune()
      }),
    )

    const localUrl = await listen(await buildApp(services), settings.host, foundation.port, started)
    started.add(folder.announce(localUrl + basePathOf(publicUrl)))
    const newAdminToken = adminToken === fresh ? fresh : undefined
    return { ...services, localUrl, newAdminToken, stop: started.stop }
  })
}
