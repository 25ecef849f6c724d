// A spreadsheet runs a cell that starts with one of these. An apostrophe in front stops it, and
// one that is there already is doubled, so that reading undoes writing exactly.
const FORMULA = /^'*[=+\-@\t\r＝＋－＠]/

export function guardFormula(cell: string): string {
  return FORMULA.test(cell) ? `'${cell}` : cell
}

export function unguardFormula(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell
}
