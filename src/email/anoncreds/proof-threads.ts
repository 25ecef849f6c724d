import type { AgentContext } from '@credo-ts/core'
import { DidCommMessageHandlerRegistry } from '@credo-ts/didcomm'
import type { JsonObject } from '../../rules/json.js'

// Credo's proof module would store the address, and resolve whatever a holder names with no guard,
// before we saw it. So the replies on our own threads are taken out of its way.

type Waiting = Map<string, (reply: JsonObject) => void>

const REPLY = /\/present-proof\/2\.\d+\/(presentation|propose-presentation)$|\/problem[-_]report$/

/** A middleware cannot be removed, so each agent gets one for good. */
const waitingByAgent = new WeakMap<DidCommMessageHandlerRegistry, Waiting>()

function waitingIn(context: AgentContext): Waiting {
  const handlers = context.resolve(DidCommMessageHandlerRegistry)
  const known = waitingByAgent.get(handlers)
  if (known) return known
  const waiting: Waiting = new Map()
  waitingByAgent.set(handlers, waiting)
  handlers.messageHandlerMiddlewares.push(async ({ message, connection }, next) => {
    // Stock agents put the thread they complain of in `pthid`.
    const take = [message.threadId, message.thread?.parentThreadId]
      .map((thread) => waiting.get(`${connection?.id} ${thread}`))
      .find(Boolean)
    if (take && REPLY.test(message.type)) take(message.toJSON())
    else await next()
  })
  return waiting
}

/** Runs `work` with a promise of the wallet's first reply on this thread. */
export async function onThread<Result>(
  context: AgentContext,
  connectionId: string,
  threadId: string,
  work: (reply: Promise<JsonObject>) => Promise<Result>,
): Promise<Result> {
  const [waiting, key] = [waitingIn(context), `${connectionId} ${threadId}`]
  try {
    return await work(new Promise((resolve) => waiting.set(key, resolve)))
  } finally {
    waiting.delete(key)
  }
}
