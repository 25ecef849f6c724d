import { base58 } from '@scure/base'
import fc from 'fast-check'
import { expect } from 'vitest'
import { applyAs } from './console.js'
import { forkedHistory, grantEvent } from './histories.js'
import { Intent } from './intent-model.js'

export const DAY = 86_400_000
const EMAIL = 'VerifiedEmailCredential'
const iso = (time) =>
  time === undefined || time === null ? undefined : new Date(time).toISOString()

/** Each key's spellings. The first is how the grant is asked about. */
export function spellingsFor(did) {
  const schemaId = `${did}:2:e mail:1.0`
  const definition = (tag) => [
    { credentialId: `${did}:3:CL:12:${tag}`, format: 'anoncreds', schemaId },
    {
      credentialId: `did:sov:${did}:3:CL:012:${tag}`,
      format: 'hlindy',
      schemaId: schemaId.replace(' ', '%20'),
    },
  ]
  const typed = (credentialId, ...formats) => formats.map((format) => ({ credentialId, format }))
  return {
    ld: typed(EMAIL, 'json-ld', 'jsonld'),
    jwt: typed(EMAIL, 'jwt', 'jwt_vc_json'),
    card: typed('Card', 'dc+sd-jwt', 'sd-jwt'),
    schema: typed(schemaId, 'anoncreds', 'indy'),
    first: definition('first'),
    second: definition('second'),
  }
}

const KEYS = Object.keys(spellingsFor(''))
const VERBS = {
  ...{ grant: 5, revoke: 4, terminate: 1, reinstate: 2, renew: 2, void: 1 },
  ...{ revokeIssuer: 1, terminateIssuer: 1, reinstateIssuer: 1, alias: 2, approve: 2 },
  ...{ importRow: 3, importRevoked: 2, importTwin: 1, saveExport: 2, importExport: 3, fork: 3 },
}

export const action = fc.record({
  verb: fc.constantFrom(
    ...Object.entries(VERBS).flatMap(([verb, weight]) => Array(weight).fill(verb)),
  ),
  key: fc.constantFrom(...KEYS),
  spelling: fc.nat(1),
  shift: fc.constantFrom(undefined, undefined, undefined, -2, 1, 3),
  wait: fc.constantFrom(0, 0, 1),
})

/** Plays an admin's actions on one new issuer, and notes what each that was acknowledged meant. */
export class Play {
  intent = new Intent()
  held = new Map()
  exports = []
  hasAlias = true
  /** Whether the near twin was offered only at times when the issuer was withdrawn. */
  isTwinBarred = true

  constructor(registry, run) {
    this.registry = registry
    this.did = base58.encode(Buffer.from([9, run >> 8, run & 255, ...Array(13).fill(7)]))
    this.alias = `did:example:alias-${run}`
    this.twin = `did:indy:test:${this.did}`
    this.spellings = spellingsFor(this.did)
    this.path = `/issuers/${this.did}`
  }

  get now() {
    return this.registry.clock.now
  }

  async begin() {
    await this.registry.must('POST', '/issuers', {
      did: this.did,
      name: 'I',
      aliases: [this.alias],
    })
  }

  async post(path, body) {
    const { status, text } = await this.registry.api('POST', path, body)
    expect(status, text).toBeLessThan(500)
    return status < 300
  }

  importRow(did, { credentialId, format, schemaId = '' }, status = '') {
    const header = 'did,aliases,credential_id,format,schema_id,status'
    const alias = did === this.did ? this.alias : ''
    return this.post(
      '/import',
      `${header}\n${did},${alias},${credentialId},${format},${schemaId},${status}`,
    )
  }

  isWithdrawnAsAWhole() {
    const isRevoked = (key) =>
      this.intent.inForce(key, this.now).some((each) => each.status === 'revoked')
    const counted = [...this.held].filter(
      ([key, grant]) => grant.validFrom !== grant.validUntil || isRevoked(key),
    )
    return (
      this.intent.inForce('issuer', this.now).length > 0 ||
      (counted.length > 0 && counted.every(([key]) => isRevoked(key)))
    )
  }

  /** The keys that no import or application may bring now. */
  barred() {
    const isRevoked = (key) =>
      this.held.has(key) &&
      this.intent.inForce(key, this.now).some((each) => each.status === 'revoked')
    const rival = { ld: 'jwt', jwt: 'ld' }
    return KEYS.filter(
      (key) => !this.held.has(key) && (this.isWithdrawnAsAWhole() || isRevoked(rival[key])),
    )
  }

  async indirectly(work) {
    const barred = this.barred()
    await work()
    await this.reload()
    for (const key of barred)
      expect(this.held.get(key)?.status, `${key} came in indirectly`).not.toBe('valid')
  }

  async reload() {
    const { authorizations } = await this.registry.must('GET', this.path)
    const keyOf = ({ credentialId, format }) =>
      KEYS.find((key) =>
        this.spellings[key].some((it) => it.credentialId === credentialId && it.format === format),
      )
    this.held = new Map(authorizations.map((each) => [keyOf(each), each]))
    expect(this.held.size).toBe(authorizations.length)
  }

  async act({ verb, key: drawn, spelling, shift, wait }) {
    const { intent, now, registry } = this
    const isOnGrant = ['revoke', 'terminate', 'reinstate', 'renew', 'void'].includes(verb)
    const key =
      isOnGrant && !this.held.has(drawn) ? ([...this.held.keys()].at(-spelling) ?? drawn) : drawn
    const [credential, grant] = [this.spellings[key][spelling], this.held.get(key)]
    const at = shift === undefined ? undefined : now + shift * DAY
    const onGrant = (name, body) => this.post(`/authorizations/${grant?.id}/${name}`, body)
    const statusOf = (name) => (name.startsWith('revoke') ? 'revoked' : 'terminated')

    if (verb === 'grant') {
      if (
        await this.post(`${this.path}/authorizations`, {
          ...credential,
          validFrom: iso(now - 3 * DAY),
        })
      )
        intent.grantDirectly(key, now)
    } else if (verb === 'revoke' || verb === 'terminate') {
      if (await onGrant(verb, { effectiveAt: iso(at) }))
        intent.withdraw(key, statusOf(verb), at ?? now, now)
    } else if (verb === 'revokeIssuer' || verb === 'terminateIssuer') {
      await registry.must('POST', `${this.path}/${verb.slice(0, -6)}`, { effectiveAt: iso(at) })
      intent.withdraw('issuer', statusOf(verb), at ?? now, now)
    } else if (verb === 'reinstate') {
      if (await onGrant(verb, { effectiveAt: iso(at) })) intent.reinstate(key, at, now)
    } else if (verb === 'reinstateIssuer') {
      if (await this.post(`${this.path}/reinstate`, { effectiveAt: iso(at) }))
        intent.reinstate('issuer', at, now)
    } else if (verb === 'renew') {
      const end = now + (shift > 0 ? shift : 2) * DAY
      const isSooner = end < (Date.parse(grant?.validUntil) || Infinity)
      if (await onGrant(verb, { validUntil: iso(end) }))
        intent.cuts.set(key, isSooner ? end : Infinity)
    } else if (verb === 'void') {
      if (await onGrant(verb, { reason: 'Mistyped' })) intent.void(key)
    } else if (verb === 'alias') {
      this.hasAlias = !this.hasAlias
      await registry.must('PATCH', this.path, { aliases: this.hasAlias ? [this.alias] : [] })
    } else {
      await this.indirectly(() => this.bring(verb, key, credential, spelling))
    }
    await this.reload()
    registry.clock.now += wait * DAY + 1
  }

  async bring(verb, key, credential, spelling) {
    const { intent, registry, did, now } = this
    if (verb === 'approve') {
      const id = await applyAs(registry, spelling ? `did:sov:${did}` : did, credential)
      if (await this.post(`/applications/${id}/approve`)) intent.voided.delete(key)
    } else if (verb === 'importRow') {
      await this.importRow(did, credential)
    } else if (verb === 'importRevoked') {
      const isDone = await this.importRow(
        spelling || key !== 'card' ? did : this.twin,
        credential,
        'revoked',
      )
      if (isDone && !intent.voided.has(key)) intent.withdraw(key, 'revoked', now, now)
    } else if (verb === 'importTwin') {
      this.isTwinBarred &&= this.isWithdrawnAsAWhole()
      await this.importRow(this.twin, { credentialId: 'Twin', format: 'jwt' })
    } else if (verb === 'saveExport') {
      const [header, ...rows] = (await registry.must('GET', '/export?as=csv')).split('\r\n')
      this.exports.push([header, ...rows.filter((row) => row.startsWith(did))].join('\n'))
    } else if (verb === 'importExport') {
      if (this.exports.length === 0) return
      intent.isExact = false
      await this.post('/import', this.exports.at(-spelling))
    } else {
      const subject = this.held.get(key)?.id
      const onGrant = [
        { type: 'authorization.reinstated', subject },
        { type: 'authorization.renewed', subject, data: { validUntil: null } },
      ]
      const events = [
        { type: 'issuer.reinstated' },
        { type: 'issuer.updated', data: { name: 'I', aliases: [this.alias] } },
        ...(subject ? onGrant : [grantEvent(credential, { despite: 'withdrawal' })]),
      ]
      await this.post('/import', await forkedHistory(registry, did, events))
    }
  }
}
