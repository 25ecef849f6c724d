import { KeyObject } from 'node:crypto'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { createServer } from 'node:tls'
import * as x509 from '@peculiar/x509'
import { onTestFinished } from 'vitest'
import { scratchFolder } from './registry.js'

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }
const LOOPBACK_NAMES = [
  { type: 'dns', value: 'localhost' },
  { type: 'ip', value: '127.0.0.1' },
]

/** A certificate and its key, from a private authority whose own certificate is in `caFile`. */
export async function privateCertificate(names = LOOPBACK_NAMES) {
  const newKeys = () => crypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify'])
  const [caKeys, keys] = [await newKeys(), await newKeys()]
  const shared = { signingAlgorithm: ALGORITHM, notBefore: new Date(Date.now() - 3600_000) }
  const ca = await x509.X509CertificateGenerator.createSelfSigned({
    ...shared,
    name: 'CN=Test authority',
    keys: caKeys,
    extensions: [
      new x509.BasicConstraintsExtension(true, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      await x509.SubjectKeyIdentifierExtension.create(caKeys.publicKey),
    ],
  })
  const leaf = await x509.X509CertificateGenerator.create({
    ...shared,
    subject: 'CN=Test server',
    issuer: ca.subject,
    publicKey: keys.publicKey,
    signingKey: caKeys.privateKey,
    extensions: [
      new x509.SubjectAlternativeNameExtension(names),
      await x509.AuthorityKeyIdentifierExtension.create(caKeys.publicKey),
    ],
  })
  const caFile = join(scratchFolder(), 'ca.pem')
  writeFileSync(caFile, ca.toString('pem'))
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' })
  return { key, cert: leaf.toString('pem'), caFile }
}

/** Ends TLS in front of a port on loopback, as an operator's proxy does. */
export async function tlsProxy(port) {
  const { caFile, ...certificate } = await privateCertificate()
  const server = createServer(certificate, (outer) => {
    const inner = connect(port, '127.0.0.1')
    for (const socket of [outer, inner]) socket.on('error', () => socket.destroy())
    outer.pipe(inner).pipe(outer)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return { url: `https://localhost:${server.address().port}`, caFile }
}
