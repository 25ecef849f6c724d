import { defineConfig } from 'vitest/config'

const project = (name, include, more = {}) => ({ extends: true, test: { name, include, ...more } })

// Only "node" runs on Node alone. docs/development.md says what each of the others needs.
export default defineConfig({
  test: {
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: 2,
    // Loading Credo takes seconds, so a worker keeps its modules from one file to the next.
    isolate: false,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
    server: { deps: { external: [/\/dist\/src\//] } },
    projects: [
      project('node', ['test/*.test.js']),
      project('postgres', ['test/*.test.js', 'test/postgres/*.test.js'], {
        exclude: [
          'test/{identifiers,timeline,outbound,dates,email*,requestor,releases,staying-up}.test.js',
        ],
        globalSetup: 'test/support/postgres.js',
      }),
      project('askar', ['test/{didcomm,connections}.test.js', 'test/askar/*.test.js'], {
        env: { TEST_WALLET: 'askar' },
      }),
      project('acapy', ['test/acapy/*.test.js']),
      project('browser', ['test/browser/*.test.js']),
      project('package', ['test/package/*.test.js']),
      project('standards', ['test/standards/*.test.js']),
    ],
  },
})
