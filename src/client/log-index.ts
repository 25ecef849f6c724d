import { utf8 } from '@scure/base'
import { messageOf } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { type Entry, readEntry } from '../rules/log-entries.js'
import { TILE_WIDTH } from '../rules/merkle.js'
import { nearKey } from '../rules/near-twins.js'
import { TrustInputError } from '../trust-input/errors.js'
import { IssuerReplay } from './issuer-replay.js'
import { LogCopy } from './log-copy.js'
import { pause } from './log-source.js'

/** How long it works before it lets the rest of the program run. */
const TURN_MS = 30
const FNV_PRIME = 16_777_619

/** The entries about issuers that may be one party, under any namespace and at any time. */
interface Group {
  keys: string[]
  entries: number[]
  /** Made at the first question, of the first `applied` entries. */
  replay: IssuerReplay | undefined
  applied: number
}

function unsupported(index: number, cause: unknown): TrustInputError {
  const message = `entry ${index} of the log is not understood, so nothing can be answered; upgrade this client: ${messageOf(cause)}`
  return new TrustInputError('unsupported-entry', message, { cause })
}

function groupKey(identifier: string): string {
  return nearKey(issuerKey(identifier) ?? '')
}

/**
 * Which entries are about which issuer. The entries stay as they came, and an issuer's are replayed
 * when it is first asked about, since most verifiers meet few of the issuers.
 */
export class LogIndex {
  /** What answers are given from. Entries beyond it may be indexed, but do not count yet. */
  copy = new LogCopy()
  namespace: string | undefined
  private readonly groups = new Map<string, Group>()
  /** The entry that made each grant, by `slotOf` its id. The ids themselves would take twice the memory. */
  private readonly origins = new Map<number, number>()
  private readonly namespaces: [index: number, namespace: string | undefined][] = []

  /** Takes in a longer copy, all at once. If it throws, the index is of no further use. */
  async extendTo(copy: LogCopy): Promise<void> {
    let pausedAt = Date.now()
    for (let index = this.copy.size; index < copy.size; ) {
      const bundle = copy.entriesOfBundle(Math.floor(index / TILE_WIDTH))
      try {
        for (const bytes of bundle.slice(index % TILE_WIDTH)) {
          const entry = readEntry(utf8.encode(bytes))
          if (entry) this.add(entry, index, copy)
          index++
        }
      } catch (cause) {
        throw unsupported(index, cause)
      }
      if (Date.now() - pausedAt < TURN_MS) continue
      await pause(0)
      pausedAt = Date.now()
    }
    this.copy = copy
    this.namespace = this.namespaceAt(copy.size)
  }

  entry(index: number, copy = this.copy): Entry | undefined {
    return readEntry(utf8.encode(copy.entry(index)))
  }

  /** The entry that made this authorization or recognition. */
  originOf(id: string, copy = this.copy): Entry | undefined {
    const index = this.origins.get(this.slotOf(id, copy))
    return index === undefined ? undefined : this.entry(index, copy)
  }

  about(identifier: string): IssuerReplay | undefined {
    const group = this.groups.get(groupKey(identifier))
    return group && this.replayed(group)
  }

  all(): IssuerReplay[] {
    return [...new Set(this.groups.values())].map((group) => this.replayed(group))
  }

  /** From the id's hash on, the first number that is free or is this id's own. */
  private slotOf(id: string, copy: LogCopy): number {
    let slot = 0
    for (let at = 0; at < id.length; at++) slot = Math.imul(slot ^ id.charCodeAt(at), FNV_PRIME)
    for (slot >>>= 2; ; slot++) {
      const index = this.origins.get(slot)
      const entry = index === undefined ? undefined : this.entry(index, copy)
      if (!entry || ('id' in entry && entry.id === id)) return slot
    }
  }

  private add(entry: Entry, index: number, copy: LogCopy): void {
    if ('namespace' in entry)
      return void this.namespaces.push([index, entry.namespace ?? undefined])
    if ('id' in entry && entry.type.endsWith('.granted'))
      this.origins.set(this.slotOf(entry.id, copy), index)
    if (entry.type.startsWith('recognition.')) return
    const about = 'issuer' in entry ? entry : this.originOf(entry.id, copy)
    if (!about || !('issuer' in about)) throw new Error('it is about no authorization')
    const key = groupKey(about.issuer)
    const group =
      'aliases' in entry ? this.join([key, ...entry.aliases.map(groupKey)]) : this.groups.get(key)
    if (!group) throw new Error('its issuer is not listed')
    group.entries.push(index)
  }

  private join(keys: string[]): Group {
    const found = [...new Set(keys.flatMap((key) => this.groups.get(key) ?? []))]
    const group = (found.length === 1 && found[0]) || {
      keys: found.flatMap((each) => each.keys),
      entries: found.flatMap((each) => each.entries).sort((a, b) => a - b),
      replay: undefined,
      applied: 0,
    }
    group.keys = [...new Set([...group.keys, ...keys])]
    for (const key of group.keys) this.groups.set(key, group)
    return group
  }

  private namespaceAt(index: number): string | undefined {
    return this.namespaces.findLast(([at]) => at < index)?.[1]
  }

  private replayed(group: Group): IssuerReplay {
    group.replay ??= new IssuerReplay()
    for (; group.applied < group.entries.length; group.applied++) {
      const index = group.entries[group.applied] ?? Infinity
      if (index >= this.copy.size) break
      try {
        const entry = this.entry(index)
        if (entry) group.replay.apply(entry, index + 1, this.namespaceAt(index))
      } catch (cause) {
        throw unsupported(index, cause)
      }
    }
    return group.replay
  }
}
