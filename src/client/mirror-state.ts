import { utf8 } from '@scure/base'
import { keyIn, multibaseOf } from '../rules/did-documents.js'
import { issuerKey } from '../rules/identifiers.js'
import { isObject, parseJson } from '../rules/json.js'
import { type Hash, leafHash, rootOf, TILE_WIDTH, withBundles } from '../rules/merkle.js'
import { bundleOf } from '../rules/tiles.js'
import { TrustInputError } from '../trust-input/errors.js'
import { bytesOf } from '../trust-input/jws.js'
import { inconsistent, LogCopy } from './log-copy.js'
import { type Signed, signedWith } from './log-source.js'

// A saved state is JSON Lines: one about its checkpoint, and then the entries, each as it is in the log.

const FORMAT = 'trust-input-mirror/1'

export interface State {
  copy: LogCopy
  signed: Signed
  /** Other checkpoints that the log must pass through. After a fork, they are the evidence. */
  unreached: Signed[]
  /** The log was being refused when this was saved, so it answers nothing until it has been refreshed. */
  isInDoubt: boolean
}

function saved({ note, key }: Signed): { checkpoint: string; key: string } {
  return { checkpoint: note, key: multibaseOf(key) }
}

export function writeState(
  registry: string,
  { copy, signed, unreached, isInDoubt }: State,
): string {
  const lines = [
    JSON.stringify({
      format: FORMAT,
      registry,
      ...saved(signed),
      unreached: unreached.map(saved),
      isInDoubt,
    }),
  ]
  for (let number = 0; number * TILE_WIDTH < copy.size; number++)
    lines.push(copy.entriesOfBundle(number).map(utf8.encode).join('\n'))
  return `${lines.join('\n')}\n`
}

function* linesOf(text: string): Generator<string, undefined> {
  for (const [line] of text.matchAll(/[^\r\n]+/g)) yield line
}

function copyOf(lines: Iterable<string>): LogCopy {
  const [bundles, roots, tail]: [Uint8Array[], Hash[], Uint8Array[]] = [[], [], []]
  for (const line of lines) {
    if (tail.push(bytesOf(line)) < TILE_WIDTH) continue
    roots.push(rootOf(tail.map(leafHash)))
    bundles.push(bundleOf(tail.splice(0)))
  }
  const size = bundles.length * TILE_WIDTH + tail.length
  return new LogCopy(size, [...bundles, bundleOf(tail)], withBundles([], roots))
}

/** Every entry is checked again. The key is taken on the state's word, unless `registry` holds its own. */
export function readState(registry: string, text: string): State {
  const lines = linesOf(text)
  const head = parseJson(lines.next().value ?? '')
  if (!isObject(head) || head.format !== FORMAT)
    throw new TrustInputError(
      'invalid-question',
      'state is not the state of a mirror, or is from a newer release',
    )
  if (issuerKey(String(head.registry)) !== issuerKey(registry))
    throw new TrustInputError('invalid-question', `state was not saved for ${registry}`)
  const signedIn = (json: unknown): Signed => {
    const key = isObject(json) && (keyIn(registry) ?? keyIn(json.key))
    const signed = key && signedWith(key, String(json.checkpoint))
    if (signed) return signed
    throw inconsistent('a checkpoint in the saved state was altered')
  }
  const [signed, copy] = [signedIn(head), copyOf(lines)]
  if (signed.size !== copy.size || !copy.passesThrough(signed))
    throw inconsistent('the saved state was altered or cut short')
  const unreached = [head.unreached].flat().map(signedIn)
  return { copy, signed, unreached, isInDoubt: head.isInDoubt !== false }
}
