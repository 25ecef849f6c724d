// Run as a process: `stock DATA_DIR builtin|askar` or `constant`. Prints its URL.
import { randomBytes, randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { Agent } from '@credo-ts/core'
import { DidCommEventTypes, DidCommModule, DidCommTransportService } from '@credo-ts/didcomm'
import Fastify from 'fastify'
import { loadAskar } from '../dist/src/agent/askar.js'
import { nodeDependencies } from '../dist/src/agent/node-dependencies.js'
import { builtinWallet } from '../dist/src/agent/wallet.js'
import { Answers } from '../dist/src/registry/answers.js'
import { openDatabase } from '../dist/src/storage/open.js'
import { Vault } from '../dist/src/storage/vault.js'
import { TrustRegistryModule } from '../dist/src/trust-input/credo/module.js'
import { responderOf } from '../dist/src/trust-input/responder.js'

/** Credo's own receiver, sessions and sender, running our module on a registry's data. */
async function stock(app, dataDir, kind) {
  const source = new Answers(await openDatabase(join(dataDir, 'registry.db'), { readonly: true }))
  const file = join(dataDir, `stock-${kind}.db`)
  const wallet =
    kind === 'askar'
      ? (await loadAskar())(file, 'key')
      : builtinWallet(await openDatabase(file), new Vault(randomBytes(32)))
  const didcomm = new DidCommModule({
    endpoints: ['http://127.0.0.1:1/didcomm'],
    connections: { autoAcceptConnections: true },
    processDidCommMessagesConcurrently: true,
  })
  const trustInput = new TrustRegistryModule(
    responderOf({ source, clock: Date.now, onFailure: console.error }),
  )
  const agent = new Agent({
    dependencies: nodeDependencies(),
    modules: { ...wallet.modules, didcomm, trustInput },
  })
  await agent.initialize()
  const { outOfBandInvitation } = await agent.didcomm.oob.createInvitation({
    multiUseInvitation: true,
  })

  const finishers = new Map()
  agent.events.on(DidCommEventTypes.DidCommMessageProcessed, ({ payload }) =>
    finishers.get(payload.encryptedMessage)?.(),
  )
  app.addContentTypeParser(
    'application/didcomm-envelope-enc',
    { parseAs: 'string' },
    app.getDefaultJsonParser('error', 'error'),
  )
  app.get('/invitation', async () => outOfBandInvitation.toJSON())
  app.post('/didcomm', async ({ body: message }, reply) => {
    const session = { id: randomUUID(), type: 'http', close: async () => {} }
    const answer = await new Promise((resolve) => {
      session.send = async (_context, envelope) => resolve(envelope)
      finishers.set(message, resolve)
      agent.events.emit(agent.context, {
        type: DidCommEventTypes.DidCommMessageReceived,
        payload: { message, session },
      })
    })
    finishers.delete(message)
    agent.context.resolve(DidCommTransportService).removeSession(session)
    return answer ?? reply.code(202).send()
  })
}

const [mode, ...args] = process.argv.slice(2)
const app = Fastify()
if (mode === 'stock') await stock(app, ...args)
else app.post('/authorization', async () => ({ authorized: true }))
console.log(`Directory ${await app.listen({ host: '127.0.0.1', port: 0 })}/`)
