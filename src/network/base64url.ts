/**
 * Undefined unless the text is the one base64url spelling of its bytes, with or without padding.
 * Node alone would skip stray characters and spare bits, and so read altered text as unaltered.
 */
export function decodeBase64url(text: unknown): Buffer<ArrayBuffer> | undefined {
  if (typeof text !== 'string') return undefined
  const bytes = Buffer.from(text, 'base64url')
  const bare = bytes.toString('base64url')
  return text === bare || text === bare.padEnd(Math.ceil(bare.length / 4) * 4, '=')
    ? bytes
    : undefined
}
