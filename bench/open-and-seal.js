import * as sodium from '../dist/src/agent/sodium.js'

/** Rounds a second of the libsodium calls that open one authcrypt envelope and seal another. */
export function openAndSealRate(seconds) {
  const [ours, theirs] = [0, 1].map(() =>
    sodium.boxKeyPair(sodium.signingKeyPair(sodium.random(32))),
  )
  const [message, header, name] = [sodium.random(300), sodium.random(500), sodium.random(44)]
  const seal = (from, to) => {
    const [key, nonce, iv] = [32, 24, 12].map(sodium.random)
    const boxed = sodium.box(key, nonce, to.publicKey, from)
    return {
      nonce,
      boxed,
      sender: sodium.sealBox(name, to.publicKey),
      body: sodium.chachaSeal(message, header, iv, key),
    }
  }
  const { nonce, boxed, sender, body } = seal(theirs, ours)
  const end = performance.now() + seconds * 1000
  let rounds = 0
  for (; performance.now() < end; rounds++) {
    sodium.openSealedBox(sender, ours)
    sodium.chachaOpen(body, header, sodium.openBox(boxed, nonce, theirs.publicKey, ours))
    seal(ours, theirs)
  }
  return rounds / seconds
}
