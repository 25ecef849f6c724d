import { didWebUrl, listIn } from '../rules/did-documents.js'
import { isObject, type JsonObject, parseJson } from '../rules/json.js'
import { jsonIn } from '../trust-input/jws.js'
import { resolve, type Service, serviceIn } from './documents.js'
import { complaintIn, request, unreachable } from './requests.js'

export interface Invitation extends Service {
  id: string
  /** Otherwise it offers only Connections 1.0. */
  offersExchange: boolean
}

function asInvitation(message: unknown): JsonObject | undefined {
  return isObject(message) && /\/invitation$/.test(String(message['@type'])) ? message : undefined
}

function insideUrl(url: string): JsonObject | undefined {
  const { searchParams } = new URL(url)
  return asInvitation(
    jsonIn((searchParams.get('oob') ?? searchParams.get('c_i') ?? '').replaceAll(' ', '+')),
  )
}

/** The address itself may be the invitation's, or the registry's. */
async function fetched(address: string, signal: AbortSignal): Promise<JsonObject> {
  const { origin, pathname, search } = new URL(address)
  const beneath = `${origin}${pathname.replace(/\/$/, '').replace(/\/invitation$/, '')}/invitation`
  let complaint = ''
  for (const url of new Set(
    pathname === '/' && !search ? [beneath, address] : [address, beneath],
  )) {
    const reply = await request(url, { headers: { accept: 'application/json' }, signal })
    const invitation = asInvitation(parseJson(reply.text)) ?? insideUrl(reply.url || url)
    if (invitation) return invitation
    complaint ||= complaintIn(reply)
  }
  throw unreachable(`that URL gave no invitation (${complaint}); is it right?`)
}

/** The registry's address, from its did:web or any URL of it, without an invitation inside. */
export function addressOf(target: string): string {
  const web = didWebUrl(target)?.replace(/(\/\.well-known)?\/did\.json$/, '')
  const url = new URL(web ?? target)
  for (const name of ['oob', 'c_i']) url.searchParams.delete(name)
  return url.href
}

export async function findInvitation(target: string, signal: AbortSignal): Promise<Invitation> {
  if (!URL.canParse(target)) throw unreachable('that is not a URL')
  const message =
    (!target.startsWith('did:') && insideUrl(target)) || (await fetched(addressOf(target), signal))
  const id = String(message['@id'])
  if (!('services' in message)) {
    const service = [{ ...message, type: 'IndyAgent' }]
    return { id, offersExchange: false, ...serviceIn({ service }) }
  }
  const offered = listIn(message, 'handshake_protocols').join()
  if (!/\/(didexchange|connections)\/1\./.test(offered))
    throw unreachable('the invitation offers no connection')
  const service = listIn(message, 'services')
  const [first] = service
  const document =
    typeof first === 'string' ? await resolve(first.replace(/#.*/, ''), signal) : { service }
  return { id, offersExchange: offered.includes('/didexchange/1.'), ...serviceIn(document) }
}
