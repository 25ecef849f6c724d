import type { AgentContext } from '@credo-ts/core'

interface DefinitionSource {
  getCredentialDefinition(id: string): Promise<{ credentialDefinition?: { schemaId: string } }>
}

function isSource(api: unknown): api is DefinitionSource {
  return typeof api === 'object' && api !== null && 'getCredentialDefinition' in api
}

/**
 * The schema of each AnonCreds definition that the agent can resolve. Its AnonCreds module is found
 * by what it offers, so that agents without one need not install it.
 */
export async function resolveDefinitions(
  context: AgentContext,
  ids: string[],
): Promise<Record<string, { schemaId: string }>> {
  const modules = Object.values(context.dependencyManager.registeredModules)
  const Api = modules.map((each) => each.api).find((api) => isSource(api?.prototype))
  const source: unknown = ids.length > 0 && Api && context.resolve(Api)
  const resolved = new Map<string, { schemaId: string }>()
  if (!isSource(source)) return {}
  for (const id of new Set(ids)) {
    // One that cannot be resolved is left to the stricter rule for the holder's word.
    const found = await source.getCredentialDefinition(id).catch(() => undefined)
    if (found?.credentialDefinition)
      resolved.set(id, { schemaId: found.credentialDefinition.schemaId })
  }
  return Object.fromEntries(resolved)
}
