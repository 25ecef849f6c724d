import type { AgentContext } from '@credo-ts/core'
import { DidCommApi, DidCommOutOfBandRole, DidCommRoutingService } from '@credo-ts/didcomm'
import { messageOf } from '../../rules/errors.js'
import { isSameJson } from '../../rules/json.js'
import { TrustInputError } from '../errors.js'
import type { OpenThreads } from './threads.js'

async function handshake(
  context: AgentContext,
  threads: OpenThreads,
  url: string,
  label: string,
  timeoutMs: number,
): Promise<string> {
  const { oob, connections } = context.resolve(DidCommApi)
  const invitation = await oob.parseInvitation(url).catch((cause: unknown) => {
    throw new Error('that URL gave no invitation; is it right, and the registry running?', {
      cause,
    })
  })
  const received = { invitationId: invitation.id, role: DidCommOutOfBandRole.Receiver }
  for (const earlier of await oob.findAllByQuery(received)) {
    // Anyone can copy an invitation's id. Only its keys say who is behind it.
    const services = [earlier.outOfBandInvitation, invitation].map((each) => each.toJSON().services)
    const made = await connections.findAllByOutOfBandId(earlier.id)
    const ready = made.find((connection) => connection.isReady)
    if (ready && isSameJson(services[0], services[1])) return ready.id
    await oob.deleteById(earlier.id)
  }
  const routing = await context.resolve(DidCommRoutingService).getRouting(context)
  const { fingerprint } = routing.recipientKey
  const refused = new Promise<never>((_resolve, reject) =>
    threads.handshakes.set(fingerprint, reject),
  )
  const connect = async (): Promise<string> => {
    const { connectionRecord } = await oob.receiveInvitation(invitation, { label, routing })
    if (!connectionRecord) throw new Error('the invitation offers no connection')
    return (await connections.returnWhenIsConnected(connectionRecord.id, { timeoutMs })).id
  }
  return Promise.race([connect(), refused]).finally(() => threads.handshakes.delete(fingerprint))
}

export async function connectTo(
  context: AgentContext,
  threads: OpenThreads,
  url: string,
  label: string,
  timeoutMs: number,
): Promise<string> {
  let timer: ReturnType<typeof setTimeout> | undefined
  const late = new Promise<never>((_resolve, reject) => {
    const message = `no connection to the registry within ${timeoutMs} ms`
    timer = setTimeout(() => reject(new TrustInputError('timeout', message)), timeoutMs)
  })
  const connected = handshake(context, threads, url, label, timeoutMs).catch((cause: unknown) => {
    const why = messageOf(cause).replace(/\s+/g, ' ')
    throw new TrustInputError('unreachable', `cannot connect to the registry: ${why}`, { cause })
  })
  return Promise.race([connected, late]).finally(() => clearTimeout(timer))
}
