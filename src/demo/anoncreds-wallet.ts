import { hash } from 'node:crypto'
import { mkdir, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { AnonCredsRegistry, TailsFileService } from '@credo-ts/anoncreds'
import { base58 } from '@scure/base'
import { uniteClasses } from '../agent/askar.js'
import { BINDING, libraryMissing } from '../email/anoncreds/library.js'
import { Resolver } from '../email/anoncreds/resolver.js'
import type { Send } from '../network/outbound.js'

// What a Credo wallet needs beside `@credo-ts/anoncreds` to hold the email issuer's credentials.

type CredoAnonCreds = typeof import('@credo-ts/anoncreds')
type Binding = ConstructorParameters<CredoAnonCreds['AnonCredsModule']>[0]['anoncreds']

/** The binding and Credo load different releases of `anoncreds-shared`, as with Askar. */
export async function loadAnonCreds(): Promise<{ credo: CredoAnonCreds; anoncreds: Binding }> {
  const require = createRequire(import.meta.url)
  const shared = createRequire(require.resolve('@credo-ts/anoncreds/package.json'))(
    '@hyperledger/anoncreds-shared',
  )
  try {
    const binding = require(BINDING)
    binding.anoncredsNodeJS.version()
    uniteClasses(binding, shared, ['ObjectHandle'])
    shared.registerAnoncreds({ lib: binding.anoncredsNodeJS })
  } catch (cause) {
    throw libraryMissing(cause)
  }
  // Only now: importing it fixes the registration it sees.
  return { credo: await import('@credo-ts/anoncreds'), anoncreds: shared.anoncreds }
}

function refuse(): never {
  throw new Error('a wallet publishes nothing')
}

/** Credo's own did:webvh registry goes round the guard, and cannot read a DID that has a port. */
export function webvhRegistry(send: Send): AnonCredsRegistry {
  // Credo hands these to the native library, which checks their shape.
  const contentOf = async (id: string): Promise<never> =>
    (await new Resolver(send).resource(id)).content as never
  const resolutionMetadata = {}
  return {
    methodName: 'webvh',
    supportedIdentifier: /^did:webvh:/,
    allowsCaching: false,
    allowsLocalRecord: false,
    getSchema: async (_context, schemaId) => ({
      schemaId,
      schema: await contentOf(schemaId),
      schemaMetadata: {},
      resolutionMetadata,
    }),
    getCredentialDefinition: async (_context, id) => ({
      credentialDefinitionId: id,
      credentialDefinition: await contentOf(id),
      credentialDefinitionMetadata: {},
      resolutionMetadata,
    }),
    getRevocationRegistryDefinition: async (_context, id) => ({
      revocationRegistryDefinitionId: id,
      revocationRegistryDefinition: await contentOf(id),
      revocationRegistryDefinitionMetadata: {},
      resolutionMetadata,
    }),
    async getRevocationStatusList(_context, id, at) {
      const resolver = new Resolver(send)
      const { content } = await resolver.statusList(await resolver.resource(id), at)
      return {
        revocationStatusList: content as never,
        revocationStatusListMetadata: {},
        resolutionMetadata,
      }
    },
    registerSchema: refuse,
    registerCredentialDefinition: refuse,
    registerRevocationRegistryDefinition: refuse,
    registerRevocationStatusList: refuse,
  }
}

export function tailsFiles(send: Send, folder: string): TailsFileService {
  return {
    getTailsBasePath: () => folder,
    uploadTailsFile: refuse,
    async getTailsFile(_context, { revocationRegistryDefinition: { value } }) {
      const { body } = await send({ url: value.tailsLocation })
      const name = base58.encode(hash('sha256', body, 'buffer'))
      if (name !== value.tailsHash) throw new Error('the tails file does not match its hash')
      await mkdir(folder, { recursive: true })
      await writeFile(join(folder, name), body)
      return { tailsFilePath: join(folder, name) }
    },
  }
}
