import { AgentContext, type DependencyManager, type Module } from '@credo-ts/core'
import {
  DidCommFeatureRegistry,
  DidCommMessageHandlerRegistry,
  DidCommProtocol,
} from '@credo-ts/didcomm'
import type { Respond } from '../responder.js'
import { PROTOCOL } from '../wire.js'
import { TrustInputApi } from './api.js'
import { QueryMessage, replyTo } from './messages.js'
import { OpenThreads } from './threads.js'

/** RFC 0781 for a Credo agent, in the `requestor` role. */
export class TrustInputModule implements Module {
  readonly api = TrustInputApi
  protected readonly role: string = 'requestor'
  private readonly threads = new OpenThreads()

  register(dependencies: DependencyManager): void {
    // Credo would inject the constructor's arguments by type, which needs decorator metadata.
    dependencies.container.register(TrustInputApi, {
      useFactory: (container) => new TrustInputApi(container.resolve(AgentContext), this.threads),
    })
  }

  async initialize(context: AgentContext): Promise<void> {
    const protocol = new DidCommProtocol({ id: PROTOCOL, roles: [this.role] })
    context.resolve(DidCommFeatureRegistry).register(protocol)
    // Middleware, since a handler for problem reports would take those of other protocols too.
    context
      .resolve(DidCommMessageHandlerRegistry)
      .registerMessageHandlerMiddleware(async (inbound, next) => {
        if (!this.threads.settle(inbound)) await next()
      })
  }

  async shutdown(): Promise<void> {
    this.threads.abandonAll()
  }
}

/** The same module in the `trust-registry` role. */
export class TrustRegistryModule extends TrustInputModule {
  protected override readonly role: string = 'trust-registry'

  constructor(private readonly respond: Respond) {
    super()
  }

  override async initialize(context: AgentContext): Promise<void> {
    await super.initialize(context)
    context.resolve(DidCommMessageHandlerRegistry).registerMessageHandler({
      supportedMessages: [QueryMessage],
      handle: async (inbound) => {
        const { id } = inbound.assertReadyConnection()
        const query = inbound.message instanceof QueryMessage ? inbound.message.query : undefined
        return replyTo(inbound, await this.respond(inbound.message.threadId, query, id))
      },
    })
  }
}
