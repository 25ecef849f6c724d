import type { Tables } from '../../storage/tables.js'
import { eventFrom, type Head, nextHead } from './events.js'

const NUMBERS = ['seq', 'issuer_seq', 'subject_seq', 'changed_seq']
/** JSON with numbers and fixed words alone, so that no user's text can look like a number in it. */
const LISTS = ['changes', 'withdrawals']

type Row = Record<string, unknown>

/** Moves a plan's rows to follow the events and deliveries that were added while it was made. */
export class Renumbering {
  /** After the last event that it has moved, if any. */
  head: Head | undefined
  private readonly shift: number

  constructor(
    private readonly planned: Head,
    private readonly actual: Head,
    private readonly deliveriesSent: number,
  ) {
    this.shift = actual.seq - planned.seq
  }

  /** It changes the rows themselves. Events must come in order. */
  apply<Table extends keyof Tables>(table: Table, rows: Tables[Table][]): Tables[Table][] {
    if (table === 'deliveries')
      for (const row of rows as Tables['deliveries'][]) this.moveDelivery(row)
    else if (this.shift === 0) return rows
    else if (table === 'events') for (const row of rows as Tables['events'][]) this.moveEvent(row)
    else for (const row of rows as Row[]) this.moveReferences(row)
    return rows
  }

  private moved(seq: number): number {
    return seq > this.planned.seq ? seq + this.shift : seq
  }

  private moveEvent(row: Tables['events']): void {
    this.head = nextHead(this.head ?? this.actual, eventFrom(row))
    Object.assign(row, this.head)
  }

  private moveDelivery(row: Tables['deliveries']): void {
    const payload = JSON.parse(row.payload)
    row.seq += this.deliveriesSent
    payload.data.sequence = row.seq
    row.payload = JSON.stringify(payload)
  }

  private moveReferences(row: Row): void {
    for (const column of NUMBERS) {
      if (typeof row[column] === 'number') row[column] = this.moved(row[column])
    }
    for (const column of LISTS) {
      if (typeof row[column] !== 'string') continue
      row[column] = row[column].replace(/(?<="seq":)\d+/g, (seq) => String(this.moved(Number(seq))))
    }
  }
}
