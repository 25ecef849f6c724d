import { defineConfig } from 'vitest/config'
import { mutation } from './test/mutants/mutants.js'

const project = (name, include, more = {}) => ({ extends: true, test: { name, include, ...more } })

// These need more than Node, or more time; see docs/architecture.md. The other folders mirror src/.
const SUITES = [
  'postgres',
  'askar',
  'anoncreds',
  'acapy',
  'browser',
  'package',
  'deploy',
  'standards',
  'mutants',
  'go',
]
const foldersOf = (names) => names.map((name) => `test/${name}/**`)
const WITHOUT_A_DATABASE = ['rules', 'network', 'email', 'trust-input']

export default defineConfig({
  plugins: [mutation()],
  test: {
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: 2,
    maxConcurrency: 2,
    // Loading Credo takes seconds, so a worker keeps its modules from one file to the next.
    isolate: false,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
    server: { deps: { external: [/\/dist\/src\//] } },
    projects: [
      project('node', ['test/**/*.test.js'], { exclude: foldersOf([...SUITES, 'long', 'fuzz']) }),
      project('long', ['test/long/*.test.js']),
      project('fuzz', ['test/fuzz/*.test.js']),
      project('postgres', ['test/**/*.test.js'], {
        exclude: [
          ...foldersOf([...SUITES.slice(1), ...WITHOUT_A_DATABASE]),
          'test/**/{json,disk-space,releases,staying-up,operator-commands,mail-relays,kinds}.test.js',
          'test/**/{mirror,mirror-tampering,email-commands}.test.js',
        ],
        globalSetup: 'test/support/postgres.js',
      }),
      project(
        'askar',
        [
          'test/agent/{didcomm,connections,handshakes,rotation}.test.js',
          'test/askar/*.test.js',
          'test/long/wallet-key.test.js',
        ],
        {
          env: { TEST_WALLET: 'askar' },
        },
      ),
      project('anoncreds', ['test/anoncreds/*.test.js'], { testTimeout: 240_000 }),
      project('acapy', ['test/acapy/*.test.js']),
      project('browser', ['test/browser/*.test.js']),
      project('package', ['test/package/*.test.js']),
      project('deploy', ['test/deploy/*.test.js']),
      project('mutants', ['test/mutants/*.test.js']),
      project('go', ['test/go/*.test.js']),
      project('standards', ['test/standards/*.test.js']),
    ],
  },
})
