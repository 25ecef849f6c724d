import { isObject, type JsonObject } from '../rules/json.js'

// Reading a message's decorators before, or without, Credo's validation.

export const MAX_DEPTH = 32
const MESSAGE_ID = /^[-_./a-zA-Z0-9]{8,64}$/

export function isMessageId(value: unknown): value is string {
  return typeof value === 'string' && MESSAGE_ID.test(value)
}

export function threadOf(message: JsonObject): string | undefined {
  const thread = message['~thread']
  return [isObject(thread) ? thread.thid : undefined, message['@id']].find(isMessageId)
}

export function returnRouteOf(message: JsonObject): 'all' | 'thread' | undefined {
  const transport = message['~transport']
  const route = isObject(transport) ? transport.return_route : undefined
  return route === 'all' || route === 'thread' ? route : undefined
}
