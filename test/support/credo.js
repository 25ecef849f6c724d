import { randomBytes } from 'node:crypto'
import { Agent } from '@credo-ts/core'
import {
  DidCommHttpOutboundTransport,
  DidCommMessageReceiver,
  DidCommModule,
  DidCommWsOutboundTransport,
} from '@credo-ts/didcomm'
import { onTestFinished } from 'vitest'
import { nodeDependencies } from '../../src/agent/node-dependencies.js'
import { builtinWallet } from '../../src/agent/wallet.js'
import { openDatabase } from '../../src/storage/open.js'
import { Vault } from '../../src/storage/vault.js'
import { TrustInputModule } from '../../src/trust-input/index.js'
import { mockServer } from './registry.js'

/** A Credo agent with Credo's own receiver and transports. Only its wallet is ours. */
export async function stockAgent({
  listens = false,
  socket = false,
  didcomm = {},
  modules = {},
  wallet,
  fetch = globalThis.fetch,
} = {}) {
  const database = await openDatabase(':memory:')
  const endpoint =
    listens &&
    (await mockServer(async ({ body }, response) => {
      const session = {
        id: randomBytes(8).toString('hex'),
        type: 'http',
        send: async (_context, envelope) => {
          if (response.writableEnded) throw new Error('answered already')
          response.end(JSON.stringify(envelope))
        },
        close: async () => response.end(),
      }
      const receiver = agent.context.resolve(DidCommMessageReceiver)
      await receiver.receiveMessage(JSON.parse(body), { session }).catch(() => {})
      response.end()
    }))
  const agent = new Agent({
    dependencies: { ...nodeDependencies(), fetch },
    modules: {
      ...(wallet ?? builtinWallet(database, new Vault(randomBytes(32)))).modules,
      didcomm: new DidCommModule({
        endpoints: endpoint ? [endpoint.url] : [],
        transports: {
          outbound: [
            socket ? new DidCommWsOutboundTransport() : new DidCommHttpOutboundTransport(),
          ],
        },
        connections: { autoAcceptConnections: true },
        ...didcomm,
      }),
      trustInput: new TrustInputModule(),
      ...modules,
    },
  })
  await agent.initialize()
  onTestFinished(async () => {
    await agent.shutdown()
    await database.close()
  })
  return Object.assign(agent, { endpoint })
}

export function nextEvent(agent, type, wanted = () => true) {
  return new Promise((resolve) =>
    agent.events.on(type, ({ payload }) => wanted(payload) && resolve(payload)),
  )
}
