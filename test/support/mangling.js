import fc from 'fast-check'

const hostile = fc.constantFrom(
  '__proto__',
  'constructor',
  '*',
  '',
  '\u0000',
  '\ud800',
  '"',
  "'",
  '%',
  '\n',
  '\ufeff',
  '0000-00-00',
  '9'.repeat(30),
)

/** The text with a few stretches replaced. */
export function spliced(text) {
  const edit = fc.tuple(
    fc.nat(text.length),
    fc.nat(6),
    fc.oneof(fc.string({ unit: 'binary', maxLength: 4 }), hostile),
  )
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (sofar, [at, length, insert]) => sofar.slice(0, at) + insert + sofar.slice(at + length),
        text,
      ),
    )
}

/** The document with one value, at any depth, replaced. */
export function grafted(document) {
  let count = 0
  JSON.stringify(document, (_name, value) => (count++ >= 0 ? value : undefined))
  return fc
    .tuple(fc.nat(count - 1), fc.oneof(fc.jsonValue({ maxDepth: 2 }), hostile))
    .map(([target, graft]) => {
      let at = 0
      return JSON.stringify(document, (_name, value) => (at++ === target ? graft : value))
    })
}
