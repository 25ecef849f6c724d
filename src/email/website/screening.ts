import type { DidCommMessageHandlerMiddleware } from '@credo-ts/didcomm'
import { isObject, type JsonObject } from '../../rules/json.js'
import { isOwnContext } from '../json-ld.js'
import { attachmentIn } from '../wallet-messenger.js'

// Credo canonicalizes a JSON-LD presentation before anyone can look at its shape, and a graph of a
// dozen blank nodes takes it hours. An honest one has 8 objects.

const MAX_OBJECTS = 14
const MAX_VALUES = 150
const MAX_CONTEXTS = 4

function isPlainContext(context: unknown): boolean {
  const parts = [context].flat()
  return (
    parts.length <= MAX_CONTEXTS &&
    parts.every((each) => typeof each === 'string' || isOwnContext(each))
  )
}

function isPlain(presentation: unknown): boolean {
  const values = [presentation]
  let objects = 0
  for (const value of values) {
    if (typeof value === 'string' && value.includes('_:')) return false
    if (typeof value !== 'object' || value === null) continue
    if (isObject(value) && ++objects > MAX_OBJECTS) return false
    for (const [name, inner] of Object.entries(value)) {
      // Each proof is canonicalized with the whole document.
      if (name === 'proof' && [inner].flat().length > 1) return false
      if (name === '@context') {
        if (!isPlainContext(inner)) return false
      } else if (/^@|_:/.test(name) || values.push(inner) > MAX_VALUES) return false
    }
  }
  return true
}

function mayBeChecked(message: JsonObject): boolean {
  const [formats, attachments] = [
    [message.formats].flat(),
    [message['presentations~attach']].flat(),
  ]
  if (formats.length !== 1 || attachments.length !== 1) return false
  if (isObject(formats[0]) && formats[0].format === 'anoncreds/proof@v1.0') return true
  const presentation = attachmentIn(message, 'presentations~attach')
  return isObject(presentation) && isPlain(presentation)
}

/** Lets through of Present Proof only what answers a request. `refuse` hears of a presentation that it stops. */
export function screening(refuse: (connectionId: string) => void): DidCommMessageHandlerMiddleware {
  return async ({ message, connection }, next) => {
    const name = /\/present-proof\/[\d.]+\/(.*)$/.exec(message.type)?.[1]
    if (name === undefined || name === 'problem-report') return next()
    if (name !== 'presentation') return
    if (mayBeChecked(message.toJSON())) return next()
    if (connection) refuse(connection.id)
  }
}
