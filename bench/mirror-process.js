// Run as a process, so that its memory is the mirror's alone: `URL DID ROWS SECONDS`. Prints JSON.
import { mirror } from '../dist/src/client/index.js'
import { picker } from './data.js'
import { median } from './report.js'

const [url, registry, rows, seconds] = process.argv.slice(2)

async function timed(work) {
  const startedAt = performance.now()
  return [await work(), performance.now() - startedAt]
}

const [copy, syncMs] = await timed(() => mirror(url, { registry }))
const syncMb = process.resourceUsage().maxRSS / 976.5625

const pick = picker(Number(rows))
const picks = Array.from({ length: 20_000 }, pick)
const questions = picks.map(({ issuer, credential }) => ({ issuer, credentialId: credential }))

async function checkRate(size, limitMs) {
  const [startedAt, { length }] = [performance.now(), questions]
  let count = 0
  do {
    for (let at = 0; at < length; at += size) {
      const { results } = await copy.query(
        size > 1 ? questions.slice(at, at + size) : questions[at],
      )
      for (let offset = 0; offset < size; offset++)
        if ((results[offset].status === 'valid') !== picks[at + offset].isValid)
          throw new Error('a wrong answer')
    }
    count += length
  } while (performance.now() - startedAt < limitMs)
  return count / ((performance.now() - startedAt) / 1000)
}

const cold = await checkRate(1, 0)
const { openAndSealRate } = await import('./open-and-seal.js')
const rounds = []
for (let round = 0; round < 5; round++) {
  const ms = 1000 * Number(seconds)
  rounds.push([
    await checkRate(1, ms),
    await checkRate(100, ms),
    await openAndSealRate(Number(seconds)),
  ])
  await copy.refresh()
}
const [single, batch, sodium] = [0, 1, 2].map((at) => median(rounds.map((each) => each[at])))
const askedMb = process.memoryUsage.rss() / 1e6
const state = copy.state()
const [, resumeMs] = await timed(() => mirror(url, { registry, state }))
console.log(
  JSON.stringify({
    syncMs,
    syncMb,
    cold,
    single,
    batch,
    sodium,
    askedMb,
    stateMb: state.length / 1e6,
    resumeMs,
  }),
)
