import { DidsModule } from '@credo-ts/core'
import { DidCommCredentialV2Protocol, DidCommProofV2Protocol } from '@credo-ts/didcomm'
import { expect, onTestFinished, vi } from 'vitest'
import { loadAnonCreds, tailsFiles } from '../../src/demo/anoncreds-wallet.js'
import { stockAgent } from './credo.js'
import { scratchFolder } from './registry.js'

/** A Credo wallet with Credo's own AnonCreds and did:webvh packages. */
export async function anonCredsWallet({ autoAcceptProofs = 'always' } = {}) {
  const { credo, anoncreds } = await loadAnonCreds()
  const { WebVhAnonCredsRegistry, WebVhDidResolver, WebVhModule } = await import('@credo-ts/webvh')
  // What a TLS proxy on port 443 would make unnecessary: those packages take neither a port nor plain HTTP.
  const { fetch: real } = globalThis
  const fetch = (url, init) =>
    real(
      typeof url === 'string'
        ? url.replace(/^https?:\/\/localhost(:|%3A)/, 'http://localhost:')
        : url,
      init,
    )
  vi.stubGlobal('fetch', fetch)
  onTestFinished(() => vi.unstubAllGlobals())
  const send = async ({ url }) => ({ body: Buffer.from(await (await real(url)).arrayBuffer()) })
  const credentialFormats = [new credo.AnonCredsDidCommCredentialFormatService()]
  const proofFormats = [new credo.AnonCredsDidCommProofFormatService()]
  return stockAgent({
    listens: true,
    fetch,
    didcomm: {
      credentials: {
        autoAcceptCredentials: 'always',
        credentialProtocols: [new DidCommCredentialV2Protocol({ credentialFormats })],
      },
      proofs: { autoAcceptProofs, proofProtocols: [new DidCommProofV2Protocol({ proofFormats })] },
    },
    modules: {
      webvh: new WebVhModule(),
      dids: new DidsModule({ resolvers: [new WebVhDidResolver()] }),
      anoncreds: new credo.AnonCredsModule({
        anoncreds,
        registries: [new WebVhAnonCredsRegistry()],
        tailsFileService: tailsFiles(send, scratchFolder()),
      }),
    },
  })
}

/** Has a Credo wallet take an issuance that the API began, and returns how it ended. */
export async function issueTo(wallet, issuer, address) {
  const mails = issuer.mailbox.received.length
  const { id, invitationUrl } = await issuer.must('POST', '/issuances', { address })
  const state = async () => (await issuer.must('GET', `/issuances/${id}`)).state
  await wallet.didcomm.oob.receiveInvitationFromUrl(invitationUrl, { label: 'Wallet' })
  await expect.poll(() => issuer.mailbox.received).toHaveLength(mails + 1)
  await expect.poll(state).toBe('mailed')
  await fetch(issuer.secrets().link, { method: 'POST' })
  await expect.poll(state).toBe('issued')
  await expect
    .poll(() => wallet.didcomm.credentials.findAllByQuery({ state: 'done' }))
    .toHaveLength(1)
  return issuer.must('GET', `/issuances/${id}`)
}
