import type { Send } from '../../network/outbound.js'
import { messageOf, quote, RegistryError } from '../../rules/errors.js'
import { isDeeperThan, type JsonObject, parseJson } from '../../rules/json.js'
import { openResource, type Resource } from './attested-resources.js'
import { baseUrlOf, documentInLog, logPathOf } from './webvh.js'

const RESOURCE_ID = /^(did:webvh:[\w.:%-]{48,500})(\/resources\/z\w{46})$/
const MAX_DEPTH = 16

function forged(id: string, why: unknown): RegistryError {
  const message = `${quote(id)} is refused: ${messageOf(why).slice(0, 200)}`
  return new RegistryError('invalid', 'bad-signature', message)
}

/** Reads the objects of did:webvh issuers through the guarded client. One serves one verification. */
export class Resolver {
  private readonly documents = new Map<string, JsonObject>()

  constructor(private readonly send: Send) {}

  /** Always fetched anew, since a revocation registry's lists change under the same id. */
  async resource(id: string): Promise<Resource> {
    const [, did = '', path] = RESOURCE_ID.exec(id) ?? []
    const base = baseUrlOf(did)
    if (!base) throw forged(id, 'it is not a resource of a did:webvh')
    const document = this.documents.get(did) ?? (await this.document(did, base))
    const json = parseJson(await this.read(base + path))
    try {
      return openResource(id, isDeeperThan(json, MAX_DEPTH) ? undefined : json, document)
    } catch (why) {
      throw forged(id, why)
    }
  }

  /** The list that was in force at that time, in seconds; without one, the newest. */
  async statusList(registry: Resource, at = Infinity): Promise<Resource & { timestamp: number }> {
    const [link] = (registry.links ?? [])
      .filter(({ timestamp }) => timestamp <= at)
      .sort((a, b) => a.timestamp - b.timestamp)
      .slice(-1)
    if (!link?.id.startsWith(`${registry.content.issuerId}/`))
      throw forged(registry.id, 'it has no status list of its own')
    const list = await this.resource(link.id)
    if (list.content.revRegDefId === registry.id && list.content.timestamp === link.timestamp)
      return { ...list, timestamp: link.timestamp }
    throw forged(link.id, 'it is not the status list that its registry says it is')
  }

  private async document(did: string, base: string): Promise<JsonObject> {
    const log = await this.read(base + logPathOf(base))
    const document = await documentInLog(did, log).catch((why: unknown) => {
      throw forged(did, why)
    })
    this.documents.set(did, document)
    return document
  }

  private async read(url: string): Promise<string> {
    const headers = { 'cache-control': 'no-cache' }
    try {
      const reply = await this.send({ url, headers }).catch((error: unknown) => {
        // For trying things out. The guard must still allow loopback.
        if (new URL(url).hostname !== 'localhost') throw error
        return this.send({ url: url.replace('https:', 'http:'), headers })
      })
      if (reply.status !== 200) throw new Error(`it answered ${reply.status}`)
      return reply.body.toString()
    } catch (cause) {
      const message = `cannot read ${quote(url)}: ${messageOf(cause)}`
      throw new RegistryError('unavailable', 'issuer-unreachable', message, { cause })
    }
  }
}
