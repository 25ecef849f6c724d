import { quote } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import type { JsonObject } from '../rules/json.js'
import { areNear } from '../rules/near-twins.js'
import { plain } from '../rules/words.js'
import { type Alarm, headingAlarms, isSomeoneElse, textAlarms, valueAlarms } from './alarms.js'
import type { Column } from './listing.js'
import type { Notes } from './notes.js'
import { flag, type ImportOptions } from './options.js'
import type { Outline } from './report.js'

const MAX_IDENTIFIERS = 200_000
const MAX_OTHERS = 1000
/** Starts a name to leave out that is of a part beside the list, and not of a column. */
export const BESIDE = '$.'

/** What every reader of a file is given. */
export interface Reading {
  options: ImportOptions
  notes: Notes
  unread: Unread
  outline: Outline
}

interface Part {
  /** A column and a field belong to the list. A text is no concern of `strict`. */
  noun: 'column' | 'field' | 'member' | 'text'
  heading: string
  alarms: Alarm[]
  samples: string[]
}

export function samplesOf(values: string[]): string[] {
  const distinct = [...new Set(values.filter(Boolean))].slice(0, 3)
  return distinct.map((value) => (value.length > 80 ? `${value.slice(0, 80)}…` : value))
}

function nameOf({ noun, heading }: Part): string {
  return noun === 'text' ? `the text in ${quote(heading)}` : `${noun} ${quote(heading)}`
}

function isBeside({ noun }: Pick<Part, 'noun'>): boolean {
  return noun === 'member' || noun === 'text'
}

/** Leaving out `meta` leaves out `meta.created` too. */
function namesOf(heading: string, noun: Part['noun']): string[] {
  const steps = noun === 'column' ? [heading] : heading.split('.')
  return steps.map((_, at) => plain(steps.slice(0, at + 1).join('.')))
}

/** Keeps track of the parts of a file that are not read, and decides what becomes of them. */
export class Unread {
  /** An empty status is valid, unless a title or a comment says otherwise. */
  hasEmptyStatus = false
  private readonly leftOut: Set<string>
  private readonly leftOutBeside: Set<string>
  private readonly parts = new Map<string, Part>()
  private readonly identifiers = new Map<string, Part>()

  constructor(
    private readonly options: ImportOptions,
    private readonly outline: Outline,
  ) {
    const names = options.ignore.map((name) => name.trim()).filter(Boolean)
    this.leftOut = new Set(names.filter((name) => !name.startsWith(BESIDE)).map(plain))
    this.leftOutBeside = new Set(
      names
        .filter((name) => name.startsWith(BESIDE))
        .map((name) => plain(name.slice(BESIDE.length))),
    )
  }

  /** Of a column or a field. */
  isLeftOut(heading: string, noun: 'column' | 'field'): boolean {
    return namesOf(heading, noun).some((name) => this.leftOut.has(name))
  }

  private namesColumn(name: string): boolean {
    return this.outline.columns.some(({ heading }) => namesOf(heading, 'field').includes(name))
  }

  /** Of a part beside the list. A plain name that a column also has means the column alone. */
  isLeftOutBeside(heading: string): boolean {
    return namesOf(heading, 'member').some(
      (name) => this.leftOutBeside.has(name) || (this.leftOut.has(name) && !this.namesColumn(name)),
    )
  }

  private ignoring(parts: Part[]): string {
    const names = parts.map(
      (part) =>
        (isBeside(part) && this.namesColumn(plain(part.heading)) ? BESIDE : '') + part.heading,
    )
    return flag('ignore', names.map((name) => name.replaceAll(',', '')).join(','))
  }

  private adviceOn(part: Part): string {
    return isBeside(part)
      ? `if it does not, leave it out (${this.ignoring([part])})`
      : `say what it stands for, or leave it out (such as ${flag('map', `${part.heading}=status`)}, or ${this.ignoring([part])})`
  }

  private part(noun: Part['noun'], name: string): Part {
    const isOther = isBeside({ noun })
    const heading = isOther && this.outline.others.length >= MAX_OTHERS ? 'other members' : name
    const known = this.parts.get(`${noun} ${heading}`)
    if (known) return known
    const part = {
      noun,
      heading,
      alarms: noun === 'text' ? [] : headingAlarms(heading),
      samples: [],
    }
    this.parts.set(`${noun} ${heading}`, part)
    if (isOther) this.outline.others.push({ heading, samples: part.samples })
    return part
  }

  private raise(part: Part, alarms: (Alarm | undefined)[]): void {
    for (const alarm of alarms) {
      if (alarm && !part.alarms.some(({ unless }) => !unless || unless[0] === alarm.unless?.[0]))
        part.alarms.push(alarm)
    }
  }

  /** Whether they are listed is known only once the whole file is read. */
  private noteIdentifiers(part: Part, text: string, own = ''): void {
    for (const word of text.split(/[\s,;"'`<>()[\]|]+/)) {
      const identifier = word.replace(/(?<=.{8})[.:]$/, '')
      if (issuerKey(identifier) === undefined || areNear(identifier, own)) continue
      if (this.identifiers.size < MAX_IDENTIFIERS) this.identifiers.set(identifier, part)
      else this.raise(part, [{ why: 'it holds too many identifiers to check' }])
    }
  }

  private sample(part: Part, text: string): void {
    if (part.samples.length < 3) part.samples.splice(0, 3, ...samplesOf([...part.samples, text]))
  }

  /** Returns the function that is shown each of the column's values, with its row's own issuer. */
  column(
    noun: 'column' | 'field',
    heading: string,
  ): (text: string, own: string | undefined) => void {
    const part = this.part(noun, heading)
    const [judge, mayList] = [valueAlarms(heading, true), !isSomeoneElse(heading)]
    const isLeftOut = this.isLeftOut(heading, noun)
    let last = ''
    return (text, own) => {
      if (text === last || isLeftOut) return
      last = text
      this.raise(
        part,
        text.split('\n').map((line) => judge(line.trim())),
      )
      if (mayList) this.noteIdentifiers(part, text, own)
    }
  }

  /** The members of an object outside the list, but for those that are `known`. */
  members(object: JsonObject, known: readonly string[], prefix = ''): void {
    for (const [name, value] of Object.entries(object)) {
      if (known.includes(name)) continue
      const part = this.part('member', prefix + name)
      this.raise(part, headingAlarms(name))
      // A file's own `id` or `issuer` is its publisher's, who may well be on the list.
      const isPublisher = typeof value === 'string' && /^(id|did|iss|issuer|ur[il])$/.test(name)
      this.walk(part, name, value, !isPublisher)
    }
  }

  private walk(part: Part, name: string, value: unknown, mayList: boolean): void {
    const mayStillList = mayList && !isSomeoneElse(name)
    if (Array.isArray(value)) {
      for (const inner of value) this.walk(part, name, inner, mayStillList)
    } else if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value)) {
        const isIdentifier = issuerKey(key) !== undefined
        if (isIdentifier && mayStillList) this.noteIdentifiers(part, key)
        if (!isIdentifier)
          this.raise(
            part,
            headingAlarms(key).map((alarm) => ({ ...alarm, why: `it has ${quote(key)}` })),
          )
        this.walk(part, isIdentifier ? name : key, inner, mayStillList)
      }
    } else if (value !== null && value !== undefined) {
      this.sample(part, String(value))
      this.raise(part, [valueAlarms(name, false)(String(value))])
      if (mayStillList) this.noteIdentifiers(part, String(value))
    }
  }

  /** A title, a comment, or the name of the list. With `isJudged` off, only its identifiers count. */
  text(heading: string, text: string, isJudged = true): void {
    if (!/[\p{L}\p{N}]/u.test(text)) return
    const part = this.part('text', heading)
    this.sample(part, text)
    this.noteIdentifiers(part, text)
    if (isJudged) this.raise(part, textAlarms(text))
  }

  /** What is said of one row, or is the name of another list, counts whatever the statuses are. */
  remark(heading: string, text: string): void {
    this.text(heading, text)
    const alarms = textAlarms(text).filter(({ unless }) => !unless?.includes('task'))
    if (alarms.length > 0)
      this.raise(
        this.part('text', heading),
        alarms.map(({ why }) => ({ why })),
      )
  }

  /** The name of the sheet or member that holds the list. It counts only if it is alarming. */
  listName(name: string): void {
    if (textAlarms(name).length > 0) this.text(name, name)
  }

  /** `listedAmong` gives those identifiers that the registry lists, with the file imported. */
  async checkIdentifiers(
    listedAmong: (identifiers: string[]) => AsyncIterable<string>,
  ): Promise<void> {
    for await (const identifier of listedAmong([...this.identifiers.keys()])) {
      const part = this.identifiers.get(identifier)
      if (part)
        this.raise(part, [{ why: `it holds ${quote(identifier)}, which is listed as an issuer` }])
    }
  }

  report(notes: Notes): void {
    const read = new Set<Column | undefined>(this.outline.columns.map(({ column }) => column))
    if (this.hasEmptyStatus) read.delete('status')
    const unsettled: Part[] = []
    for (const part of this.parts.values()) {
      const { noun, heading } = part
      if (
        noun === 'column' || noun === 'field'
          ? this.isLeftOut(heading, noun)
          : this.isLeftOutBeside(heading)
      )
        continue
      const alarm = part.alarms.find(
        ({ unless = [] }) => !unless.some((column) => read.has(column)),
      )
      if (alarm)
        notes.error(
          `${nameOf(part)} may limit who is trusted: ${alarm.why}; ${this.adviceOn(part)}`,
        )
      else if (this.options.strict && part.noun !== 'text') unsettled.push(part)
      else
        notes.warn(
          `${nameOf(part)} is not imported${part.noun === 'text' ? `: ${quote(part.samples[0] ?? '')}` : ''}`,
        )
    }
    if (unsettled.length === 0) return
    notes.error(
      `nothing says what to do with ${unsettled.map(nameOf).join(', ')}; say what each stands for, or leave it out (--map, or ${this.ignoring(unsettled)})`,
    )
  }
}
