/** Shows control characters as escapes, so that stored text cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

export function say(...lines: string[]): void {
  process.stdout.write(`${lines.map(printable).join('\n')}\n`)
}

/** Like `say`, but it resolves only once the line has been taken, and rejects if it cannot be. */
export function deliver(line: string): Promise<void> {
  return new Promise((resolve, reject) =>
    process.stdout.write(`${printable(line)}\n`, (error) => (error ? reject(error) : resolve())),
  )
}

export function warn(line: string): void {
  process.stderr.write(`${printable(line)}\n`)
}

export function sayJson(value: unknown): void {
  say(...JSON.stringify(value, null, 2).split('\n'))
}

export function sayTable(headings: string[], rows: string[][]): void {
  const lines = [headings, ...rows].map((cells) => cells.map(printable))
  const widths = headings.map((_, at) =>
    lines.reduce((widest, cells) => Math.min(100, Math.max(widest, cells[at]?.length ?? 0)), 0),
  )
  for (const cells of lines)
    say(
      cells
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd(),
    )
}

/** On standard error, and only once the work has taken half a second. Off a terminal, in tenths. */
export function progressBar(): { show(percent: number): void; end(): void } {
  const startedAt = performance.now()
  let shown = -1
  return {
    show(percent) {
      const step = process.stderr.isTTY ? percent : Math.floor(percent / 10)
      if (performance.now() - startedAt < 500 || step === shown) return
      shown = step
      const bar = `[${'#'.repeat(Math.floor(percent * 0.3)).padEnd(30, '-')}] ${percent}%`
      process.stderr.write(process.stderr.isTTY ? `\r${bar}` : `${bar}\n`)
    },
    end() {
      if (shown >= 0 && process.stderr.isTTY) process.stderr.write('\r\x1b[K')
    },
  }
}

/** How the user would call this command again. */
export function commandName(): string {
  return process.env.npm_command ? 'npx trust-registry' : 'trust-registry'
}
