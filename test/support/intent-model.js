// What an admin meant, kept as plain notes. It shares no code with the registry.

export const SCHEMA = 'schema'
export const DEFINITIONS = ['first', 'second']

/** Grants are known by a key. `withdrawals` name a key, or `issuer`. */
export class Intent {
  withdrawals = []
  /** By key: the end that an editor brought forward. */
  cuts = new Map()
  voided = new Set()
  /** Whether the registry can know of no withdrawal that these notes lack. */
  isExact = true

  reaching(key) {
    const scopes = [key, 'issuer', ...(DEFINITIONS.includes(key) ? [SCHEMA] : [])]
    return this.withdrawals.filter((each) => scopes.includes(each.scope))
  }

  holds(withdrawal, key, time) {
    const end = Math.min(withdrawal.liftedAt, withdrawal.liftedFor.get(key) ?? Infinity)
    return withdrawal.from <= time && time < end
  }

  inForce(key, time) {
    return this.reaching(key).filter((each) => this.holds(each, key, time))
  }

  /** Whether nothing may call this grant valid at that time. */
  forbids(key, time) {
    return (
      this.voided.has(key) ||
      time >= (this.cuts.get(key) ?? Infinity) ||
      this.inForce(key, time).length > 0
    )
  }

  withdraw(scope, status, from, now) {
    const isSame = (each) =>
      each.scope === scope && each.status === status && each.liftedAt === Infinity
    const repeats = from <= now ? this.inForce(scope, from).find(isSame) : undefined
    this.withdrawals.push({
      scope,
      status,
      from,
      repeats,
      liftedAt: Infinity,
      liftedFor: new Map(),
    })
  }

  /** With no time, it lifts those in force, or else calls off the next. */
  reinstate(scope, time, now) {
    const open = this.reaching(scope).filter((each) =>
      this.holds(each, scope, Math.max(now, each.from)),
    )
    const at = time ?? Math.max(now, Math.min(...open.map((each) => each.from)))
    const lifted = this.inForce(scope, at)
    // Saying it twice need not be recorded twice, so a backdated reinstatement may lift both.
    const repeats = this.withdrawals.filter(
      (each) => lifted.includes(each.repeats) && !lifted.includes(each),
    )
    if (repeats.length > 0) this.isExact = false
    for (const each of [...lifted, ...repeats]) {
      if (each.scope === scope) each.liftedAt = at
      else each.liftedFor.set(scope, at)
    }
  }

  /** What is in force when an editor grants directly never held for that grant. */
  grantDirectly(key, now) {
    this.voided.delete(key)
    for (const each of this.inForce(key, now)) each.liftedFor.set(key, -Infinity)
  }

  void(key) {
    this.withdrawals = this.withdrawals.filter((each) => each.scope !== key)
    for (const each of this.withdrawals) each.liftedFor.delete(key)
    this.cuts.delete(key)
    this.voided.add(key)
  }
}
