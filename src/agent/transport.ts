import type { DidCommOutboundPackage, DidCommOutboundTransport } from '@credo-ts/didcomm'
import type { OutboundClient } from '../network/outbound-client.js'
import { isObject, parseJson } from '../rules/json.js'
import { ENVELOPE_TYPE } from '../trust-input/envelope.js'

/** Sends envelopes through the guarded client. Unlike Credo's own, it takes only 2xx as success. */
export class GuardedTransport implements DidCommOutboundTransport {
  readonly supportedSchemes = ['http', 'https', 'ws', 'wss']

  constructor(
    private readonly client: OutboundClient,
    private readonly receive: (envelope: Buffer) => Promise<void>,
  ) {}

  async start(): Promise<void> {}

  async stop(): Promise<void> {}

  async sendMessage(outbound: DidCommOutboundPackage): Promise<void> {
    const { endpoint: url = '', payload, responseRequested } = outbound
    const body = JSON.stringify(payload)
    if (/^wss?:/.test(url)) return this.client.sendOverSocket(url, body)

    const reply = await this.client.send({ url, body, headers: { 'content-type': ENVELOPE_TYPE } })
    if (reply.status < 200 || reply.status > 299) {
      const problem = parseJson(reply.body.toString())
      const detail = isObject(problem) && typeof problem.detail === 'string' ? problem.detail : ''
      throw new Error(`the endpoint answered ${reply.status} ${detail.slice(0, 200)}`.trim())
    }
    // An envelope nobody asked for is dropped, or a peer could keep an exchange going for ever.
    if (responseRequested && reply.body.length > 0) await this.receive(reply.body)
  }
}
