import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { test } from 'vitest'
import { ROOT } from '../support/command.js'
import { MUTANTS } from './mutants.js'

test.concurrent.for(Object.entries(MUTANTS))(
  'the intent test fails without this: %s',
  { timeout: 600_000 },
  async ([name, [file, text]], { expect }) => {
    expect(readFileSync(`${ROOT}src/${file}`, 'utf8')).toContain(text)
    const args = [`${ROOT}node_modules/vitest/vitest.mjs`, 'run', '--project', 'node', 'intent']
    const env = { ...process.env, MUTANT: name, INTENT_RUNS: '150' }
    const failure = await promisify(execFile)(process.execPath, args, { env }).catch(
      (error) => error,
    )
    expect(failure.stderr).toMatch(
      /Property failed after \d+ tests[\s\S]*Caused by: AssertionError/,
    )
  },
)
