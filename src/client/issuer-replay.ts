import { mayBeSchema, touched, withCover } from '../rules/cover.js'
import type { Candidate } from '../rules/decision.js'
import { credentialName, isKnownAs, issuerKey } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { Entry } from '../rules/log-entries.js'
import type { Issuer } from '../rules/model.js'
import { timelineOf } from '../rules/timeline.js'
import type { Change } from '../rules/withdrawals.js'

export interface Listing extends Pick<Issuer, 'did' | 'aliases' | 'changes' | 'changedAt'> {
  grants: Set<Grant>
  byCredential: Map<string, Grant[]>
  bySchema: Map<string, Grant[]>
}

export interface Grant extends Candidate {
  issuer: Listing
}

type Of<Type extends string> = Extract<Entry, { type: `${Type}${string}` }>

function keyOf(id: string | null): string {
  return (id !== null && credentialName(id)?.key) || ''
}

function verbOf({ type }: Entry): 'revoked' | 'terminated' | 'reinstated' {
  if (type.endsWith('.revoked')) return 'revoked'
  return type.endsWith('.terminated') ? 'terminated' : 'reinstated'
}

function indexesOf({ issuer, credentialId, schemaId }: Grant): [Map<string, Grant[]>, string][] {
  const byCredential: [Map<string, Grant[]>, string] = [issuer.byCredential, keyOf(credentialId)]
  return schemaId === null ? [byCredential] : [byCredential, [issuer.bySchema, keyOf(schemaId)]]
}

/**
 * What some entries make of the few issuers that they are about: nearly always one. It takes the
 * steps of the registry's own projection, in memory.
 */
export class IssuerReplay {
  /** Oldest first. */
  listings: Listing[] = []
  private readonly grants = new Map<string, Grant>()
  private now = { seq: 0, recordedAt: 0, namespace: undefined as string | undefined }

  allKnownAs(identifier: string, namespace: string | undefined): Listing[] {
    return this.listings.filter((each) => isKnownAs(each, identifier, namespace))
  }

  find(identifier: string, namespace: string | undefined): Listing | undefined {
    const found = this.allKnownAs(identifier, namespace)
    return found.find((each) => each.did === identifier) ?? found[0]
  }

  /** The issuer, and any other that an earlier release listed under an equal spelling. */
  equalsOf(issuer: Listing, namespace: string | undefined): Listing[] {
    if (this.listings.length === 1) return this.listings
    const keys = [issuer.did, ...issuer.aliases].map((each) => issuerKey(each) ?? each)
    return [...new Set([issuer, ...keys.flatMap((key) => this.allKnownAs(key, namespace))])]
  }

  /** It throws if the entry is about something that is not there. */
  apply(entry: Entry, seq: number, namespace: string | undefined): void {
    this.now = { seq, recordedAt: entry.recordedAt, namespace }
    if (entry.type === 'authorization.granted') this.grant(entry)
    else if ('issuer' in entry) this.changeIssuer(entry)
    else if ('id' in entry && entry.type !== 'recognition.granted') this.changeGrant(entry)
  }

  private listed(did: string): Listing {
    const issuer = this.find(did, this.now.namespace)
    if (issuer) return issuer
    throw new Error('its issuer is not listed')
  }

  private changeIssuer(entry: Of<'issuer.'>): void {
    const { seq, recordedAt, namespace } = this.now
    if (entry.type === 'issuer.added') {
      const held = { grants: new Set<Grant>(), byCredential: new Map(), bySchema: new Map() }
      const { issuer: did, aliases } = entry
      this.listings.push({ did, aliases, changes: [], changedAt: recordedAt, ...held })
      return
    }
    const issuer = this.listed(entry.issuer)
    if ('aliases' in entry) {
      issuer.aliases = entry.aliases
      issuer.changedAt = Math.max(issuer.changedAt, recordedAt)
      return
    }
    const equals = this.equalsOf(issuer, namespace)
    if (entry.type === 'issuer.voided') {
      issuer.grants.clear()
      this.listings = this.listings.filter((each) => each !== issuer)
    } else {
      for (const each of equals) {
        each.changes.push({ type: verbOf(entry), seq, at: entry.effectiveAt })
        each.changedAt = Math.max(each.changedAt, recordedAt)
      }
    }
    for (const each of equals) this.rework(each.grants)
  }

  private grant(entry: Of<'authorization.granted'>): void {
    const { seq, recordedAt } = this.now
    const { credentialId, schemaId, format, task, effectiveAt: at, validUntil: until } = entry
    const change: Change = { type: 'granted', seq, at, until }
    if (entry.despite) change.despite = recordedAt
    const grant: Grant = {
      credentialId,
      schemaId,
      format,
      task,
      issuer: this.listed(entry.issuer),
      changes: [change],
      withdrawals: [],
      timeline: [],
      changedAt: recordedAt,
      changedSeq: seq,
    }
    this.replace(grant, this.covered(grant))
    this.grants.set(entry.id, grant)
    grant.issuer.grants.add(grant)
    for (const [index, key] of indexesOf(grant)) {
      const list = index.get(key)
      if (list) list.push(grant)
      else index.set(key, [grant])
    }
  }

  private changeGrant(entry: Entry & { id: string; effectiveAt?: Instant }): void {
    const { seq, recordedAt } = this.now
    const grant = this.grants.get(entry.id)
    if (!grant?.issuer.grants.has(grant)) throw new Error('its authorization is not there')
    const { effectiveAt: at } = entry
    if (at === undefined) {
      grant.issuer.grants.delete(grant)
      for (const [index, key] of indexesOf(grant))
        index.set(key, index.get(key)?.filter((each) => each !== grant) ?? [])
    } else {
      const change: Change =
        'validUntil' in entry
          ? { type: 'renewed', seq, at, until: entry.validUntil }
          : { type: verbOf(entry), seq, at }
      Object.assign(grant, touched(grant, seq, recordedAt), { changes: [...grant.changes, change] })
      this.replace(grant, this.covered(grant))
      if (change.type === 'renewed') return
    }
    const definitions = mayBeSchema(grant) ? this.beside(grant, 'bySchema', grant.credentialId) : []
    this.rework([...this.beside(grant, 'byCredential', grant.credentialId), ...definitions])
  }

  /** The other grants of its issuer whose credential, or schema, has this id's key. */
  private beside(grant: Grant, index: 'byCredential' | 'bySchema', id: string | null): Grant[] {
    return this.equalsOf(grant.issuer, this.now.namespace)
      .flatMap((issuer) => issuer[index].get(keyOf(id)) ?? [])
      .filter((each) => each !== grant)
  }

  private covered(grant: Grant): Grant {
    const others = [
      ...this.beside(grant, 'byCredential', grant.credentialId),
      ...this.beside(grant, 'byCredential', grant.schemaId),
    ]
    return withCover(grant, grant.issuer, others)
  }

  private rework(grants: Iterable<Grant>): void {
    for (const grant of grants) {
      const after = this.covered(grant)
      if (after !== grant) this.replace(grant, touched(after, this.now.seq, this.now.recordedAt))
    }
  }

  private replace(grant: Grant, after: Grant): void {
    Object.assign(grant, after, { timeline: timelineOf(after).slice() })
  }
}
