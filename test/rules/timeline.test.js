import fc from 'fast-check'
import { expect, test } from 'vitest'
import { EARLIEST, iso, LATEST } from '../../src/rules/instants.js'
import { stretchAt, stretchNow } from '../../src/rules/timeline.js'
import { withdrawalsOf } from '../../src/rules/withdrawals.js'

/** A grant with these changes of its own, in this order. */
function grantWith(unnumbered) {
  const changes = unnumbered.map((change, seq) => ({ ...change, seq }))
  return { changes, withdrawals: withdrawalsOf(changes) }
}

const TICKS = 40

/** Paints each change onto every tick, then reads the paint off. */
function naive(changes) {
  const ticks = Array.from({ length: TICKS }, () => ({ granted: false, marks: [] }))
  let end = -1
  for (const change of changes) {
    const { type, at } = change
    if ('until' in change) {
      const until = change.until ?? TICKS
      const from = type === 'granted' || at > end ? at : Math.max(at, changes[0].at)
      for (let t = from; t < TICKS; t++) ticks[t].granted = t < until
      end = until
    } else if (type === 'reinstated') {
      const lifted = ticks[at].marks
      for (const tick of ticks.slice(at))
        tick.marks = tick.marks.filter((mark) => !lifted.includes(mark))
    } else {
      for (const tick of ticks.slice(at)) tick.marks.push(change)
    }
  }
  const answers = []
  for (const [t, { granted, marks }] of ticks.entries()) {
    const status = ['revoked', 'terminated'].find((type) =>
      marks.some((mark) => mark.type === type),
    )
    if (t < changes[0].at) answers.push(undefined)
    else if (status)
      answers.push({
        status,
        date: Math.min(...marks.filter((m) => m.type === status).map((m) => m.at)),
      })
    else if (granted)
      answers.push({
        status: 'valid',
        date: answers[t - 1]?.status === 'valid' ? answers[t - 1].date : t,
      })
    else
      answers.push({
        status: 'expired',
        date: ticks.findLastIndex((tick, at) => at < t && tick.granted) + 1,
      })
  }
  return answers
}

const tick = fc.nat(25)
const length = fc.option(fc.integer({ min: 1, max: 8 }))
const step = fc.record({
  type: fc.constantFrom('renewed', 'revoked', 'terminated', 'reinstated'),
  at: tick,
  wait: fc.nat(3),
  length,
})

/** Withdrawals and reinstatements take effect at any time; a renewal, when it is made. */
const history = fc
  .tuple(fc.nat(8), length, fc.array(step, { maxLength: 7 }))
  .map(([from, first, steps]) => {
    let now = 0
    const later = steps.map(({ type, at, wait, length }) => {
      now += wait
      return type === 'renewed'
        ? { type, at: now, until: length && Math.max(now, from) + length }
        : { type, at }
    })
    return [{ type: 'granted', at: from, until: first && from + first }, ...later]
  })

test('status and date at every instant agree with a naive model', () => {
  const property = fc.property(history, (changes) => {
    const actual = Array.from({ length: TICKS }, (_, t) => stretchAt(grantWith(changes), t))
    expect(actual.map((each) => each && { status: each.status, date: each.date })).toEqual(
      naive(changes),
    )
  })
  fc.assert(property, { seed: 781, numRuns: 3000 })
})

test('an old reinstatement does not lift a revocation backdated past it', () => {
  const changes = [
    { type: 'granted', at: 0, until: null },
    { type: 'revoked', at: 20 },
    { type: 'reinstated', at: 30 },
    { type: 'revoked', at: 10 },
  ]
  expect(stretchAt(grantWith(changes), 99)).toMatchObject({ status: 'revoked', date: 10 })
})

test('a clock that is behind still sees an acknowledged revocation', () => {
  const changes = [
    { type: 'granted', at: 0, until: null },
    { type: 'revoked', at: 50 },
  ]
  expect(stretchNow({ ...grantWith(changes), changedAt: 50 }, 45).status).toBe('revoked')
})

test('an instant is written as Date writes it', () => {
  const property = fc.property(fc.integer({ min: EARLIEST, max: LATEST + 1 }), (instant) => {
    expect(iso(instant)).toBe(new Date(instant).toISOString())
  })
  fc.assert(property, { seed: 3339, numRuns: 2000 })
})
