import { randomUUID } from 'node:crypto'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { startEmailVerifier } from '../../src/email/website/server.js'
import { contentOf, isOffer } from './email-issuer.js'
import { Peer } from './peer.js'
import { callsTo, mockServer, scratchFolder, TOKEN } from './registry.js'

export const binding = () => createRequire(import.meta.url)('@hyperledger/anoncreds-nodejs')

/** A resource as the issuer on localhost serves it, with no check. */
export async function fetchResource(id) {
  const [, port, path] = /%3A(\d+)(\/.*)/.exec(id)
  return (await fetch(`http://127.0.0.1:${port}${path}`)).json()
}

export async function listsOf(registryId) {
  const { links } = await fetchResource(registryId)
  return Promise.all(links.map(async ({ id }) => (await fetchResource(id)).content))
}

export const revokedIn = ({ revocationList }) =>
  revocationList.flatMap((bit, index) => (bit ? [index] : []))

export function listIssuer(registry, { did, credential }) {
  return registry.add(did, credential)
}

/** `email-verifier` in this process, on a registry of the test's. */
export async function testVerifier(registry, overrides = {}) {
  const settings = {
    ...registry.settings,
    dataDir: scratchFolder(),
    wallet: 'builtin',
    token: TOKEN,
  }
  const running = await startEmailVerifier({
    ...settings,
    name: 'Shop',
    registry: registry.url,
    ...overrides,
  })
  onTestFinished(running.stop)
  const calls = callsTo(running.publicUrl)
  const outcomeOf = async ({ id }) =>
    (await calls.must('GET', `/verifications/${id}?wait=60`)).outcome
  return {
    ...calls,
    ...running,
    outcomeOf,
    start: (body) => calls.must('POST', '/verifications', body),
  }
}

/** A connection with an endpoint, whose messages are kept. */
export async function listeningPeer(url, invitation, handle) {
  const endpoint = await mockServer(handle)
  const peer = await Peer.connect(url, { endpoint: endpoint.url, invitation })
  const heard = () => endpoint.requests.map(({ body }) => peer.open(body))
  let taken = 0
  async function next(isWanted) {
    await expect.poll(() => heard().slice(taken).some(isWanted)).toBe(true)
    taken += heard().slice(taken).findIndex(isWanted) + 1
    return heard()[taken - 1]
  }
  const send = (type, thid, fields) =>
    peer.send({
      '@type': `https://didcomm.org/${type}`,
      '@id': randomUUID(),
      '~thread': thid && { thid },
      ...fields,
    })
  return { heard, next, send }
}

const attached = (json) => [{ '@id': 'a', data: { json } }]
export const isOfType = (name) => (message) => message['@type'].endsWith(`/${name}`)

/** The code in the newest mail of an issuer that writes its mail to a folder. */
export function codeInFolder({ dataDir }) {
  const newest = readdirSync(join(dataDir, 'mail')).sort().at(-1)
  return /wallet: (\d{8})/.exec(readFileSync(join(dataDir, 'mail', newest), 'utf8'))[1]
}

/** A holder on the native library alone, which presents whatever the test has it present. */
export class Holder {
  linkSecret = binding().LinkSecret.create()

  /** Goes as far as the offer, on a new connection. */
  async offered(issuer, address) {
    const peer = await listeningPeer(issuer.url)
    await peer.send('basicmessage/1.0/message', undefined, { content: address })
    await peer.next(({ content }) => content?.includes('on its way'))
    await peer.send('basicmessage/1.0/message', undefined, { content: issuer.secrets().code })
    return { peer, message: await peer.next(isOffer) }
  }

  /** Sends the request. The result waits for the credential. */
  async request({ peer, message }) {
    const { Credential, CredentialRequest } = binding()
    const credentialOffer = contentOf(message['offers~attach'])
    const { content: credentialDefinition } = await fetchResource(credentialOffer.cred_def_id)
    const { linkSecret } = this
    const made = CredentialRequest.create({
      credentialDefinition,
      credentialOffer,
      linkSecret,
      linkSecretId: 'main',
      entropy: 'entropy',
    })
    await peer.send('issue-credential/2.0/request-credential', message['~thread'].thid, {
      'requests~attach': attached(made.credentialRequest.toJson()),
    })
    return async () => {
      const json = contentOf((await peer.next(isOfType('issue-credential')))['credentials~attach'])
      const { content: revocationRegistryDefinition } = await fetchResource(json.rev_reg_id)
      const credential = Credential.fromJson(json).process({
        ...{ credentialDefinition, revocationRegistryDefinition, linkSecret },
        credentialRequestMetadata: made.credentialRequestMetadata,
      })
      return {
        peer,
        credential,
        json,
        registryId: json.rev_reg_id,
        index: credential.revocationRegistryIndex,
      }
    }
  }

  async obtain(issuer, address) {
    return (await this.request(await this.offered(issuer, address)))()
  }

  /** `list` picks the status list to prove against; with none picked, there is no such proof. */
  async entry({ credential, registryId, index }, list = (lists) => lists.at(-1)) {
    const { CredentialRevocationState, RevocationRegistryDefinition, RevocationStatusList } =
      binding()
    const picked = list(await listsOf(registryId))
    if (!picked) return { credential }
    const { content } = await fetchResource(registryId)
    const tailsPath = join(scratchFolder(), 'tails')
    writeFileSync(
      tailsPath,
      Buffer.from(await (await fetch(content.value.tailsLocation)).arrayBuffer()),
    )
    const revocationState = CredentialRevocationState.create({
      revocationRegistryDefinition: RevocationRegistryDefinition.fromJson(content),
      revocationStatusList: RevocationStatusList.fromJson(picked),
      revocationRegistryIndex: index,
      tailsPath,
    })
    return { credential, revocationState, timestamp: picked.timestamp }
  }

  /** The address is from the first entry, and the predicate from the last. */
  async prove(presentationRequest, ...credentials) {
    const { schema_id: schemaId, cred_def_id: definitionId } = credentials[0].credential.toJson()
    return binding()
      .Presentation.create({
        presentationRequest,
        credentials,
        credentialsProve: [
          { entryIndex: 0, referent: 'email', isPredicate: false, reveal: true },
          {
            entryIndex: credentials.length - 1,
            referent: 'unexpired',
            isPredicate: true,
            reveal: true,
          },
        ],
        selfAttest: {},
        linkSecret: this.linkSecret,
        schemas: { [schemaId]: (await fetchResource(schemaId)).content },
        credentialDefinitions: { [definitionId]: (await fetchResource(definitionId)).content },
      })
      .toJson()
  }
}

/** Starts a verification, and presents what `answer` makes of its request. */
export async function verifyBy(verifier, answer, format = 'anoncreds') {
  const started = await verifier.start({ format })
  const peer = await listeningPeer(verifier.url, started.invitation)
  const message = await peer.next(isOfType('request-presentation'))
  const [{ data }] = message['request_presentations~attach']
  const presentation = await answer(data.json ?? contentOf([{ data }]))
  const name = format === 'anoncreds' ? 'anoncreds/proof' : 'dif/presentation-exchange/submission'
  await peer.send('present-proof/2.0/presentation', message['~thread'].thid, {
    formats: [{ attach_id: 'a', format: `${name}@v1.0` }],
    'presentations~attach': attached(presentation),
  })
  const outcome = await verifier.outcomeOf(started)
  return outcome.accepted ? outcome.email : outcome.reason
}
