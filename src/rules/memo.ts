/** A pure function that is not run again for the input that it had last. An import asks in runs. */
export function rememberingLast<Output>(
  compute: (text: string) => Output,
): (text: string) => Output {
  let last: [text: string, output: Output] | undefined
  return (text) => {
    if (last?.[0] !== text) last = [text, compute(text)]
    return last[1]
  }
}
