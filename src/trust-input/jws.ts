import { base64urlnopad } from '@scure/base'
import { keyOfMethod, listedMethod } from '../rules/did-documents.js'
import { quote } from '../rules/errors.js'
import { isObject, type JsonObject, parseJson } from '../rules/json.js'
import { verify } from './curve.js'

export const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(text)
export const textOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes)

/** Takes base64 of either alphabet, padded or not, as agents send it. */
export function decodeBase64(text: string): Uint8Array {
  return base64urlnopad.decode(
    text
      .replaceAll('+', '-')
      .replaceAll('/', '_')
      .replace(/={1,2}$/, ''),
  )
}

/** Undefined unless the text is base64 of JSON. */
export function jsonIn(text: string): unknown {
  try {
    return parseJson(textOf(decodeBase64(text)))
  } catch {
    return undefined
  }
}

export interface Jwt {
  header: JsonObject
  payload: JsonObject
}

/** It checks no signature. */
export function decodeJwt(jwt: string): Jwt {
  const parts = jwt.split('.')
  const [header, payload] = parts.slice(0, 2).map(jsonIn)
  if (parts.length === 3 && isObject(header) && isObject(payload)) return { header, payload }
  throw new Error('it is not a JWT')
}

export function isSignedBy(key: Uint8Array, signed: Uint8Array, signature: Uint8Array): boolean {
  return signature.length === 64 && verify(signature, signed, key, { zip215: false })
}

/** Returns the payload of an EdDSA JWT of this `typ`, if the key signed it. */
export function verifyJwt(jwt: string, typ: string, key: Uint8Array): JsonObject {
  const { header, payload } = decodeJwt(jwt)
  if (header.typ !== typ || header.alg !== 'EdDSA') throw new Error(`it is not an EdDSA ${typ}`)
  const end = jwt.lastIndexOf('.')
  if (isSignedBy(key, bytesOf(jwt.slice(0, end)), base64urlnopad.decode(jwt.slice(end + 1))))
    return payload
  throw new Error('the signature does not hold')
}

/** The key that a JWT names, if the document lists it for signing. */
export function signingKeyOf(jwt: string, document: JsonObject): Uint8Array {
  const kid = String(decodeJwt(jwt).header.kid)
  const key = keyOfMethod(listedMethod(document, kid, ['assertionMethod']))
  if (key) return key
  throw new Error(`${quote(kid)} is not a signing key of ${quote(String(document.id))}`)
}
