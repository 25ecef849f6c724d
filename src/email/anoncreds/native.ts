import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { isObject, type JsonObject } from '../../rules/json.js'

// The calls to anoncreds-rs, from JSON to JSON. They take up to seconds, so `Library` runs them on a thread.

interface Handle {
  clear(): void
}

type Kind =
  | 'schema'
  | 'credentialDefinition'
  | 'credentialDefinitionPrivate'
  | 'credentialOffer'
  | 'credentialRequest'
  | 'revocationRegistryDefinition'
  | 'revocationRegistryDefinitionPrivate'
  | 'revocationStatusList'
  | 'presentation'
  | 'presentationRequest'

/** The part of the binding that is used here. It is optional, so its own types may be absent. */
type Binding = Record<`${Kind}FromJson`, (options: { json: string }) => Handle> &
  Record<
    'createCredential' | 'createRevocationStatusList' | 'updateRevocationStatusList',
    (options: object) => Handle
  > & {
    version(): unknown
    getJson(options: { objectHandle: Handle }): string
    verifyPresentation(options: object): boolean
    createCredentialDefinition(
      options: object,
    ): Record<
      'credentialDefinition' | 'credentialDefinitionPrivate' | 'keyCorrectnessProof',
      Handle
    >
    createRevocationRegistryDefinition(
      options: object,
    ): Record<'revocationRegistryDefinition' | 'revocationRegistryDefinitionPrivate', Handle>
  }

/** An AnonCreds object with its private key. */
export interface Keyed {
  id: string
  content: JsonObject
  key: JsonObject
}

/** Frees the native objects of one call when it ends. */
class Call {
  readonly binding: Binding = createRequire(import.meta.url)(
    '@hyperledger/anoncreds-nodejs',
  ).anoncredsNodeJS
  private readonly handles: Handle[] = []

  static run<Result>(work: (call: Call) => Result): Result {
    const call = new Call()
    try {
      return work(call)
    } finally {
      for (const handle of call.handles) handle.clear()
    }
  }

  load(kind: Kind, json: unknown): Handle {
    const handle = this.binding[`${kind}FromJson`]({ json: JSON.stringify(json) })
    this.handles.push(handle)
    return handle
  }

  take(handle: Handle): JsonObject {
    this.handles.push(handle)
    return JSON.parse(this.binding.getJson({ objectHandle: handle }))
  }

  registry({ content, key }: Omit<Keyed, 'id'>): object {
    return {
      revocationRegistryDefinition: this.load('revocationRegistryDefinition', content),
      revocationRegistryDefinitionPrivate: this.load('revocationRegistryDefinitionPrivate', key),
    }
  }
}

export function load(_nothing: null): void {
  Call.run(({ binding }) => binding.version())
}

export function createDefinition(input: { schemaId: string; schema: JsonObject }): Omit<
  Keyed,
  'id'
> & {
  keyProof: JsonObject
} {
  return Call.run((call) => {
    const made = call.binding.createCredentialDefinition({
      schemaId: input.schemaId,
      schema: call.load('schema', input.schema),
      issuerId: input.schema.issuerId,
      tag: 'default',
      signatureType: 'CL',
      supportRevocation: true,
    })
    return {
      content: call.take(made.credentialDefinition),
      key: call.take(made.credentialDefinitionPrivate),
      keyProof: call.take(made.keyCorrectnessProof),
    }
  })
}

export function createRegistry(input: {
  definition: Omit<Keyed, 'key'>
  tag: string
  size: number
}): Omit<Keyed, 'id'> & { tails: Uint8Array } {
  const folder = mkdtempSync(join(tmpdir(), 'tails-'))
  try {
    return Call.run((call) => {
      const made = call.binding.createRevocationRegistryDefinition({
        credentialDefinition: call.load('credentialDefinition', input.definition.content),
        credentialDefinitionId: input.definition.id,
        issuerId: input.definition.content.issuerId,
        tag: input.tag,
        revocationRegistryType: 'CL_ACCUM',
        maximumCredentialNumber: input.size,
        tailsDirectoryPath: folder,
      })
      const content = call.take(made.revocationRegistryDefinition)
      const tails = readFileSync(String(isObject(content.value) && content.value.tailsLocation))
      return { content, key: call.take(made.revocationRegistryDefinitionPrivate), tails }
    })
  } finally {
    rmSync(folder, { recursive: true })
  }
}

interface ListInput {
  definition: JsonObject
  registry: Keyed
  timestamp: number
}

export function createList({ definition, registry, timestamp }: ListInput): JsonObject {
  return Call.run((call) =>
    call.take(
      call.binding.createRevocationStatusList({
        credentialDefinition: call.load('credentialDefinition', definition),
        ...call.registry(registry),
        revocationRegistryDefinitionId: registry.id,
        issuerId: definition.issuerId,
        issuanceByDefault: true,
        timestamp,
      }),
    ),
  )
}

export function revoke(input: ListInput & { list: JsonObject; revoked: number[] }): JsonObject {
  return Call.run((call) =>
    call.take(
      call.binding.updateRevocationStatusList({
        credentialDefinition: call.load('credentialDefinition', input.definition),
        ...call.registry(input.registry),
        currentRevocationStatusList: call.load('revocationStatusList', input.list),
        revoked: input.revoked,
        timestamp: input.timestamp,
      }),
    ),
  )
}

export function createCredential(input: {
  definition: Keyed
  registry: Keyed
  list: JsonObject
  index: number
  offer: JsonObject
  request: JsonObject
  values: Record<string, string>
}): JsonObject {
  return Call.run((call) =>
    call.take(
      call.binding.createCredential({
        credentialDefinition: call.load('credentialDefinition', input.definition.content),
        credentialDefinitionPrivate: call.load('credentialDefinitionPrivate', input.definition.key),
        credentialOffer: call.load('credentialOffer', input.offer),
        credentialRequest: call.load('credentialRequest', input.request),
        attributeRawValues: input.values,
        revocationConfiguration: {
          ...call.registry(input.registry),
          revocationStatusList: call.load('revocationStatusList', input.list),
          registryIndex: input.index,
        },
      }),
    ),
  )
}

export function verify(
  input: Record<'schema' | 'definition' | 'registry', Omit<Keyed, 'key'>> &
    Record<'list' | 'request' | 'presentation', JsonObject>,
): boolean {
  const { schema, definition, registry } = input
  return Call.run((call) => {
    try {
      return call.binding.verifyPresentation({
        presentation: call.load('presentation', input.presentation),
        presentationRequest: call.load('presentationRequest', input.request),
        schemas: [call.load('schema', schema.content)],
        schemaIds: [schema.id],
        credentialDefinitions: [call.load('credentialDefinition', definition.content)],
        credentialDefinitionIds: [definition.id],
        revocationRegistryDefinitions: [
          call.load('revocationRegistryDefinition', registry.content),
        ],
        revocationRegistryDefinitionIds: [registry.id],
        revocationStatusLists: [call.load('revocationStatusList', input.list)],
      })
    } catch {
      // The library throws for much that a holder can send, and may quote it.
      return false
    }
  })
}
