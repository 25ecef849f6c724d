import { generateKeyPairSync, sign } from 'node:crypto'
import { attest, idOf } from '../../src/email/anoncreds/attested-resources.js'
import { createDid } from '../../src/email/anoncreds/webvh.js'
import { multibaseOf } from '../../src/rules/did-documents.js'
import { mockServer } from './registry.js'

export function newSigningKey() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519')
  const key = multibaseOf(Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url'))
  return { key, sign: async (data) => sign(null, data, privateKey) }
}

/** Anyone's did:webvh on localhost, which serves what is put in `files`. */
export async function webvhHost() {
  const files = new Map()
  const server = await mockServer(({ url }, response) =>
    response.writeHead(files.has(url) ? 200 : 404).end(files.get(url)),
  )
  const { key, sign } = newSigningKey()
  const { did, log } = await createDid(server.url.replace('127.0.0.1', 'localhost'), key, sign)
  files.set('/.well-known/did.jsonl', log)
  const signer = { did, kid: `${did}#${key}`, sign }
  const serve = (resource) => {
    files.set(resource.id.slice(did.length), JSON.stringify(resource))
    return resource.id
  }
  const publish = async (type, content, links) =>
    serve(await attest(signer, type, { ...content, issuerId: did }, links))
  async function publishRegistry(content, list) {
    const revRegDefId = idOf(did, { ...content, issuerId: did })
    const id = await publish('anonCredsStatusList', { ...list, revRegDefId })
    return publish('anonCredsRevocRegDef', content, [
      { id, type: 'anonCredsStatusList', timestamp: list.timestamp },
    ])
  }
  return { ...server, did, log, signer, files, serve, publish, publishRegistry }
}
