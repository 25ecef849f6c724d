import { Piscina } from 'piscina'
import { RegistryError } from '../../rules/errors.js'
import { packageFile } from '../../runtime/package-files.js'
import type * as native from './native.js'

export const BINDING = '@hyperledger/anoncreds-nodejs'

type Native = typeof native

export function libraryMissing(cause: unknown): RegistryError {
  const message = `AnonCreds needs its native library: run "npm install ${BINDING}@0.4.0" with internet access, or add --ignore-scripts and set LIB_ANONCREDS_PATH to the anoncreds folder of the Python package anoncreds 0.2.3; docs/anoncreds.md has the commands`
  return new RegistryError('unavailable', 'anoncreds-missing', message, { cause })
}

/** anoncreds-rs on a thread of its own, one call at a time. */
export class Library {
  private readonly thread = new Piscina({
    filename: packageFile('dist/src/email/anoncreds/native.js'),
    name: 'load',
    minThreads: 1,
    maxThreads: 1,
    atomics: 'disabled',
    recordTiming: false,
  }).on('error', () => {})

  /** Fails at once if the native library is missing. */
  static async open(): Promise<Library> {
    const library = new Library()
    await library.run('load', null).catch(async (cause: unknown) => {
      await library.close()
      throw libraryMissing(cause)
    })
    return library
  }

  run<Name extends keyof Native>(
    name: Name,
    input: Parameters<Native[Name]>[0],
  ): Promise<ReturnType<Native[Name]>> {
    return this.thread.run(input, { name })
  }

  /** It waits for the calls in hand, since a thread cannot be ended inside one. */
  close(): Promise<void> {
    return this.thread.close()
  }
}
