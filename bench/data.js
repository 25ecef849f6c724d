// Each issuer has ten authorizations, and one in ten of those is revoked.

export function authorization(number) {
  return {
    issuer: `did:web:i${Math.floor(number / 10)}.example`,
    credential: `Credential${number % 10}`,
    isValid: (number + Math.floor(number / 10)) % 10 !== 0,
  }
}

export function csvOf(count) {
  const rows = Array.from({ length: count }, (_, number) => {
    const { issuer, credential, isValid } = authorization(number)
    return `${issuer},${credential},jwt,2020-01-01,${isValid ? '' : 'revoked'}\n`
  })
  return Buffer.from(`did,credential_id,format,valid_from,status\n${rows.join('')}`)
}

/** Seeded picks, spread evenly over the whole registry. */
export function picker(count) {
  let state = 781
  return () => {
    state = (state * 48271) % 2147483647
    return authorization(state % count)
  }
}
