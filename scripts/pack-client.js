// Packs trust-input-client: one module, which loads sooner than many, and the types that it reaches.
// Its arguments go on to `npm pack`.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { buildSync } from 'esbuild'

const root = join(import.meta.dirname, '..')
const built = join(root, 'dist/src')
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
const npm = (args, stdio) =>
  execFileSync(process.execPath, [process.env.npm_execpath, ...args], { cwd: root, stdio })

// Standard output is left to `npm pack`, whose reader may expect a file name or JSON.
npm(['run', '--silent', 'build'], ['ignore', 2, 2])

const { outputFiles, metafile } = buildSync({
  entryPoints: [join(built, 'client/index.js')],
  ...{
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'neutral',
    write: false,
    metafile: true,
  },
  absWorkingDir: built,
})
const dependencies = {}
for (const { path } of Object.values(metafile.outputs)[0].imports) {
  const name = /^(@[^/]+\/)?[^/]+/.exec(path)[0]
  if (!(name in manifest.dependencies)) throw new Error(`the client cannot depend on ${path}`)
  dependencies[name] = manifest.dependencies[name]
}

const types = new Set(['client/index.d.ts'])
for (const file of types) {
  for (const [, path] of readFileSync(join(built, file), 'utf8').matchAll(
    /['"](\.[^'"]+)\.js['"]/g,
  )) {
    types.add(join(dirname(file), `${path}.d.ts`))
  }
}

const folder = mkdtempSync(join(tmpdir(), 'trust-input-client-'))
try {
  for (const file of types) cpSync(join(built, file), join(folder, file))
  writeFileSync(join(folder, 'client/index.js'), outputFiles[0].text)
  cpSync(join(root, 'LICENSE'), join(folder, 'LICENSE'))
  cpSync(join(root, 'docs/verifiers.md'), join(folder, 'README.md'))
  const { version, license, type, engines } = manifest
  const client = {
    name: 'trust-input-client',
    description:
      'Asks a trust registry, over DIDComm, whether an issuer is entitled to issue a credential',
    ...{ version, license, type, engines, dependencies },
    types: './client/index.d.ts',
    exports: { '.': './client/index.js', './package.json': './package.json' },
    sideEffects: false,
  }
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(client, null, 2)}\n`)
  npm(['pack', folder, ...process.argv.slice(2)], 'inherit')
} finally {
  rmSync(folder, { recursive: true })
}
