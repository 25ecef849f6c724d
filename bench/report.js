export const figure = (value) =>
  value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 2 : 0 })
export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]
export const heading = (...names) =>
  console.log(`\n| ${names.join(' | ')} |\n|${'---|'.repeat(names.length)}`)
export const row = (...cells) =>
  console.log(
    `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`,
  )
