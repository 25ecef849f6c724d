import {
  Agent,
  AgentContext,
  CacheModule,
  DidsModule,
  EventEmitter,
  InMemoryLruCache,
  type Module,
} from '@credo-ts/core'
import {
  DidCommApi,
  DidCommModule,
  type DidCommModuleConfigOptions,
  DidCommTransportService,
} from '@credo-ts/didcomm'
import type { OutboundClient } from '../network/outbound-client.js'
import { replyTo } from '../trust-input/credo/messages.js'
import { problemReport } from '../trust-input/responder.js'
import { ANY_PROBLEM_REPORT } from '../trust-input/wire.js'
import { Inbox } from './inbox.js'
import { nodeDependencies } from './node-dependencies.js'
import { didResolvers } from './resolvers.js'
import { Sessions } from './sessions.js'
import { GuardedTransport } from './transport.js'
import type { Wallet } from './wallet.js'

export interface AgentSettings {
  wallet: Wallet
  outbound: OutboundClient
  /** None for an agent that hears only by return route. */
  endpoints: string[]
  /** Credo's protocols beyond connections and discovery. All are off unless named here. */
  protocols?: Pick<DidCommModuleConfigOptions, 'basicMessages' | 'credentials' | 'proofs'>
  modules: Record<string, Module>
  onFailure(error: unknown): void
}

export interface RunningAgent {
  context: AgentContext
  didcomm: DidCommApi<object>
  inbox: Inbox
  stop(): Promise<void>
}

function reportUnsupported(didcomm: DidCommApi<object>): void {
  didcomm.setFallbackMessageHandler(async (inbound) => {
    const { type } = inbound.message
    if (ANY_PROBLEM_REPORT.test(type)) return undefined
    const explanation = `${type} is not supported; Discover Features lists what is`
    return replyTo(inbound, problemReport('version-not-supported', explanation, '@type'))
  })
}

export async function startAgent(settings: AgentSettings): Promise<RunningAgent> {
  const { wallet, outbound, endpoints, protocols, onFailure } = settings
  let sessions: Sessions | undefined
  const sessionsIn = (context: AgentContext): Sessions => {
    sessions ??= new Sessions(context, context.resolve(EventEmitter))
    return sessions
  }
  const ownSessions: Module = {
    register: ({ container }) =>
      container.register(DidCommTransportService, {
        useFactory: (scope) => sessionsIn(scope.resolve(AgentContext)),
      }),
  }
  const didcommModule = new DidCommModule({
    endpoints,
    transports: { outbound: [new GuardedTransport(outbound, (body) => inbox.receive(body))] },
    connections: { autoAcceptConnections: true },
    basicMessages: false,
    credentials: false,
    proofs: false,
    mediator: false,
    mediationRecipient: false,
    messagePickup: false,
    // Nothing would ever collect a queued message, so it fails instead of filling memory.
    queueTransportRepository: {
      addMessage: () => Promise.reject(new Error('the peer has no endpoint and no return route')),
      getAvailableMessageCount: () => 0,
      takeFromQueue: () => [],
      removeMessages: () => {},
    },
    ...protocols,
  })
  // Credo's logger stays off: it writes out whole messages, with whatever users put in them.
  const agent = new Agent({
    config: { allowInsecureHttpUrls: true },
    dependencies: nodeDependencies(outbound.send),
    modules: {
      ...wallet.modules,
      cache: new CacheModule({ cache: new InMemoryLruCache({ limit: 500 }) }),
      dids: new DidsModule({ resolvers: didResolvers(outbound.send) }),
      didcomm: didcommModule,
      ownSessions,
      ...settings.modules,
    },
  })
  const { context } = agent
  const inbox: Inbox = new Inbox(context, sessionsIn(context), onFailure)
  await agent.initialize()
  const didcomm = context.resolve<DidCommApi<object>>(DidCommApi)
  reportUnsupported(didcomm)
  didcomm.registerMessageHandlerMiddleware(inbox.handshakes.completeResponse)
  const stop = async (): Promise<void> => {
    await inbox.drained()
    await agent.shutdown()
  }
  return { context, didcomm, inbox, stop }
}
