import { Webhook } from 'standardwebhooks'
import { expect, test } from 'vitest'
import { command, dying } from '../support/command.js'
import { Peer } from '../support/peer.js'
import { ACME, mockServer, stopForRestart, testRegistry, WALLET_KEY } from '../support/registry.js'
import { storageFlagsOf } from '../support/restoring.js'

const SLOW = { timeout: 600_000 }
const NEW_KEY = 'another-wallet-key-for-tests'
const change = ({ settings }, from, to, more) =>
  command(['keys', 'change-wallet-key', ...storageFlagsOf(settings)], {
    ...(from && { TRUST_REGISTRY_WALLET_KEY: from }),
    TRUST_REGISTRY_NEW_WALLET_KEY: to,
    ...more,
  })

test(
  'after a change of wallet key, tokens, webhooks and connections go on working',
  SLOW,
  async () => {
    const [first, receiver] = [await testRegistry({ walletKey: undefined }), await mockServer()]
    const { token } = await first.must('POST', '/tokens', { name: 'ann', role: 'editor' })
    const { secret } = await first.must('POST', '/webhooks', { url: receiver.url })
    const peer = await Peer.connect(first.url)
    expect((await change(first, undefined, NEW_KEY)).stderr).toContain('the registry is running')
    await stopForRestart(first.services, first.url)
    expect((await change(first, 'not-the-key-of-this-one', NEW_KEY)).stderr).toContain(
      'present wallet key',
    )
    expect((await change(first, undefined, NEW_KEY)).stdout).toContain('in place of the old one')

    const second = await first.restart()
    const body = {
      did: ACME,
      name: 'Acme',
      authorizations: [{ credentialId: 'Email', format: 'jwt' }],
    }
    expect((await second.api('POST', '/issuers', body, token)).status).toBe(201)
    expect([second.did, await peer.status(ACME)]).toEqual([first.did, '2'])
    await expect.poll(() => receiver.requests.length).toBe(1)
    const [{ body: delivered, headers }] = receiver.requests
    expect(new Webhook(secret).verify(delivered, headers).type).toBe('authorization.valid')
    expect((await second.must('GET', '/audit?type=wallet-key')).items).toHaveLength(1)
  },
)

test(
  'kill -9 before any write of that change leaves exactly one key that opens it',
  SLOW,
  async () => {
    let registry = await testRegistry()
    const { token } = await registry.must('POST', '/tokens', { name: 'ann', role: 'reader' })
    const peer = await Peer.connect(registry.url)
    const { settings, url } = registry
    const port = Number(new URL(url).port)
    let [key, changes, isWhole] = [WALLET_KEY, 0, false]
    for (let at = 1; !isWhole; at++) {
      await stopForRestart(registry.services, url)
      const next = `${NEW_KEY}-${at}`
      isWhole = (await change(registry, key, next, dying('from "agent_keys"', at))).code === 0
      const opened = []
      for (const walletKey of [key, next]) {
        const attempt = await testRegistry({ ...settings, port, walletKey }).catch((error) => error)
        if (attempt instanceof Error) expect(attempt.code).toBe('wrong-wallet-key')
        else {
          opened.push(walletKey)
          registry = attempt
          expect([
            await peer.status(ACME),
            (await attempt.api('GET', '/keys', undefined, token)).status,
          ]).toEqual(['1', 200])
          if (walletKey === next) changes++
          expect((await attempt.must('GET', '/audit?type=wallet-key')).items).toHaveLength(changes)
          await stopForRestart(attempt.services, url)
        }
      }
      expect(opened).toHaveLength(1)
      if (isWhole) expect([opened[0], at > 4]).toEqual([next, true])
      key = opened[0]
    }
  },
)
