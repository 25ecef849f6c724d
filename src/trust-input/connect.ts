import { isDeepStrictEqual } from 'node:util'
import type { AgentContext } from '@credo-ts/core'
import { DidCommApi, DidCommOutOfBandRole } from '@credo-ts/didcomm'
import { messageOf } from '../registry/errors.js'
import { TrustInputError } from './errors.js'

async function handshake(
  context: AgentContext,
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
    if (ready && isDeepStrictEqual(services[0], services[1])) return ready.id
    await oob.deleteById(earlier.id)
  }
  const { connectionRecord } = await oob.receiveInvitation(invitation, { label })
  if (!connectionRecord) throw new Error('the invitation offers no connection')
  return (await connections.returnWhenIsConnected(connectionRecord.id, { timeoutMs })).id
}

export async function connectTo(
  context: AgentContext,
  url: string,
  label: string,
  timeoutMs: number,
): Promise<string> {
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<never>((_resolve, reject) => {
    const message = `no connection to the registry within ${timeoutMs} ms`
    timer = setTimeout(() => reject(new TrustInputError('timeout', message)), timeoutMs)
  })
  const connected = handshake(context, url, label, timeoutMs).catch((cause: unknown) => {
    const why = messageOf(cause).replace(/\s+/g, ' ')
    throw new TrustInputError('unreachable', `cannot connect to the registry: ${why}`, { cause })
  })
  return Promise.race([connected, late]).finally(() => clearTimeout(timer))
}
