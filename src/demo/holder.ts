import { type AgentContext, DidsApi } from '@credo-ts/core'

/**
 * The wallet's part in the demo. The credential is bound to the did:key of the wallet's key on
 * that connection, and Credo signs only for DIDs that it has a record of.
 */
export async function adoptConnectionKey(
  context: AgentContext,
  connectionDid: string,
): Promise<void> {
  const dids = context.resolve(DidsApi)
  const { keys = [] } = await dids.resolveCreatedDidDocumentWithKeys(connectionDid)
  await dids.create({ method: 'key', options: { keyId: keys[0]?.kmsKeyId } })
}
