import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { unescape as percentDecode } from 'node:querystring'
import type { AskarModuleConfigStoreOptions } from '@credo-ts/askar'
import { Agent } from '@credo-ts/core'
import { RegistryError } from '../rules/errors.js'
import { isPostgresUrl } from '../storage/open.js'
import { nodeDependencies } from './node-dependencies.js'
import type { Wallet } from './wallet.js'

const BINDING = '@openwallet-foundation/askar-nodejs'
const require = createRequire(import.meta.url)

type Askar = ConstructorParameters<typeof import('@credo-ts/askar').AskarModule>[0]['askar']

type Classes = Record<string, { prototype: object }>

const SHARED_CLASSES = [
  'AskarError',
  'Key',
  'Jwk',
  'ArcHandle',
  'StoreHandle',
  'SessionHandle',
  'ScanHandle',
] as const

/**
 * The binding and Credo load different releases of `askar-shared`, and each tells keys, handles
 * and errors by `instanceof` its own classes. A key that the binding fails to recognise reaches
 * the native library as a bad pointer, so each class is taught to accept its twin's instances.
 */
export function uniteClasses(ours: Classes, theirs: Classes, names: readonly string[]): void {
  const isInstance = Function.prototype[Symbol.hasInstance]
  for (const name of names) {
    const twins = [ours[name] ?? [], theirs[name] ?? []].flat()
    function value(this: Classes[string], instance: unknown): boolean {
      return (twins.includes(this) ? twins : [this]).some((each) => isInstance.call(each, instance))
    }
    for (const twin of twins)
      Object.defineProperty(twin, Symbol.hasInstance, { value, configurable: true })
  }
}

function loadBinding(): Askar {
  let binding: Classes & { askarNodeJS: Askar }
  try {
    binding = require(BINDING)
    binding.askarNodeJS.version()
  } catch (cause) {
    const message = `--wallet askar needs Askar's native library: run "npm install ${BINDING}@0.6.0" with internet access, or add --ignore-scripts and set LIB_ASKAR_PATH to a folder that holds libaries_askar`
    throw new RegistryError('unavailable', 'askar-missing', message, { cause })
  }
  const shared = createRequire(require.resolve('@credo-ts/askar/package.json'))(
    '@openwallet-foundation/askar-shared',
  )
  uniteClasses(binding, shared, SHARED_CLASSES)
  shared.registerAskar({ askar: binding.askarNodeJS })
  return binding.askarNodeJS
}

function storeAt(location: string, key: string): AskarModuleConfigStoreOptions {
  if (!isPostgresUrl(location)) {
    return { id: 'agent', key, database: { type: 'sqlite', config: { path: resolve(location) } } }
  }
  const { host, pathname, username, password } = new URL(location)
  const credentials = {
    account: percentDecode(username),
    password: percentDecode(password),
  }
  const database = { type: 'postgres', config: { host }, credentials } as const
  return { id: `${pathname.slice(1)}_askar`, key, database }
}

/** Fails at once if the native library is missing. `location` is a file or a PostgreSQL URL. */
export async function loadAskar(): Promise<(location: string, key: string) => Wallet> {
  const askar = loadBinding()
  // Only now: importing it fixes the registration it sees.
  const { AskarModule } = await import('@credo-ts/askar')
  return (location, key) => ({
    modules: { askar: new AskarModule({ askar, store: storeAt(location, key) }) },
  })
}

/** Puts the store under `key`, whether or not an earlier try got as far as that. */
export async function rekeyAskar(location: string, oldKey: string, key: string): Promise<void> {
  const walletAt = await loadAskar()
  const { AskarStoreManager } = await import('@credo-ts/askar')
  const openWith = async (passKey: string): Promise<Agent> => {
    const dependencies = nodeDependencies(() =>
      Promise.reject(new Error('this agent sends nothing')),
    )
    const agent = new Agent({
      config: {},
      dependencies,
      modules: walletAt(location, passKey).modules,
    })
    await agent.initialize()
    return agent
  }
  const agent = await openWith(key).catch(async () => {
    const old = await openWith(oldKey)
    await old.context.resolve(AskarStoreManager).rotateStoreKey(old.context, { newKey: key })
    return old
  })
  await agent.shutdown()
}
