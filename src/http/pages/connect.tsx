import type { FastifyReply } from 'fastify'
import type { VNode } from 'preact'
import type { Invitation } from '../../agent/invitation.js'
import type { Services } from '../services.js'
import { qrCode, Snippet } from './parts.js'
import { show } from './site.js'
import { publicSite } from './sites.js'

function waysOfAsking({ publicUrl, identity }: Services): [label: string, snippet: string][] {
  const url = `${publicUrl}/invitation`
  const question = "{ issuer: 'ISSUER_DID', credentialId: 'CREDENTIAL_ID' }"
  const trqp = {
    authority_id: identity.did,
    entity_id: 'ISSUER_DID',
    action: 'issue',
    resource: 'CREDENTIAL_ID',
  }
  return [
    [
      'The command line',
      `trust-registry query ${url} --issuer ISSUER_DID --credential CREDENTIAL_ID`,
    ],
    [
      'Node.js',
      `import { connect } from 'trust-input-registry'

const registry = await connect('${url}')
const { valid } = await registry.query(${question})
await registry.close()`,
    ],
    [
      'A Credo agent',
      `// modules: { trustInput: new TrustInputModule() }, from 'trust-input-registry/trust-input'
const id = await agent.modules.trustInput.connect('${url}')
const { valid } = await agent.modules.trustInput.query(id, ${question})`,
    ],
    [
      'ACA-Py',
      `# With the plugin from examples/acapy loaded
curl -s ${url} | curl --json @- "$ACAPY/out-of-band/receive-invitation"
curl --json '{"issuer": "ISSUER_DID", "credential_id": "CREDENTIAL_ID"}' "$ACAPY/connections/$CONNECTION_ID/trust-input"`,
    ],
    ['HTTP (TRQP)', `curl ${publicUrl}/authorization --json '${JSON.stringify(trqp, null, 2)}'`],
    ['A proof request', `curl '${publicUrl}/restrictions?credentialId=CREDENTIAL_ID'`],
  ]
}

export async function connectSection(services: Services, invitation: Invitation): Promise<VNode> {
  return (
    <div class="columns connect">
      <div>
        <p>A DIDComm agent connects with this invitation.</p>
        {await qrCode(invitation.url)}
        <Snippet label="the invitation's address" text={`${services.publicUrl}/invitation`} />
      </div>
      <div>
        <p>Every way of asking gives the same answer.</p>
        {waysOfAsking(services).map(([label, text], index) => (
          <details open={index === 0}>
            <summary>{label}</summary>
            <Snippet label={`the example for ${label}`} text={text} />
          </details>
        ))}
      </div>
    </div>
  )
}

export async function showInvitation(
  reply: FastifyReply,
  services: Services,
  invitation: Invitation,
): Promise<FastifyReply> {
  const body = await connectSection(services, invitation)
  return show(reply, publicSite(services), { title: 'Connect a verifier', body })
}
