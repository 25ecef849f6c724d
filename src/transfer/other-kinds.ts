import { isObject } from '../rules/json.js'
import { refusal } from './notes.js'

// Files that hold no list that we read. Each is refused by the name of its kind.

const ADVICE = 'which is not read; put its issuers in a table, with their statuses'

const BY_TEXT: [RegExp, string][] = [
  [/^<[\s\S]*TrustServiceStatusList/, 'an ETSI trusted list (TS 119 612)'],
  [/^<[\s\S]*Entit(ies|y)Descriptor/, 'SAML metadata'],
  [/^<(!doctype html|html|table)/i, 'an HTML page'],
  [/^<(\?xml|!--|[\w:]+[\s>][\s\S]*<\/)/, 'XML'],
  [/^-----BEGIN /, 'a list of certificates or keys (PEM)'],
]

export function refuseOtherText(start: string): void {
  const kind = BY_TEXT.find(([pattern]) => pattern.test(start))?.[1]
  if (kind) throw refusal(`the file is ${kind}, ${ADVICE}`)
}

const BY_MEMBER: [string, string][] = [
  ['LoTE', 'an ETSI list of trusted entities (TS 119 602)'],
  ['TrustServiceStatusList', 'an ETSI trusted list (TS 119 612)'],
  ['verificationMethod', 'a DID document'],
  ['credentialSubject', 'a credential'],
  ['credential_configurations_supported', "an OpenID issuer's metadata"],
  ['authority_hints', 'an OpenID Federation statement'],
  ['status_list', 'a token status list'],
]

export function refuseOtherDocument(document: unknown): void {
  const kind = BY_MEMBER.find(([member]) => isObject(document) && member in document)?.[1]
  if (kind) throw refusal(`the file is ${kind}, ${ADVICE}`)
}
