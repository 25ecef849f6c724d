import type { StandingInvitation } from '../agent/invitation.js'
import { blank, Form, param } from '../http/pages/forms.js'
import { Facts, qrCode, Snippet } from '../http/pages/parts.js'
import { Link, type Site, show, takeForms } from '../http/pages/site.js'
import { type App, wantsPage } from '../http/web-server.js'
import type { Issuance } from './issuance.js'

export async function issuerPages(
  app: App,
  site: Site,
  invitation: StandingInvitation,
  issuance: Issuance,
  isRevocable: boolean,
): Promise<void> {
  await takeForms(app)

  for (const path of ['/', '/invitation']) {
    app.get(path, { config: { anyOrigin: true } }, async (request, reply) => {
      const { message, url } = await invitation.current()
      if (path === '/invitation' && !wantsPage(request)) return message
      const body = (
        <div class="columns">
          <div>{await qrCode(url)}</div>
          <div>
            <ol>
              <li>Scan this code with your wallet.</li>
              <li>When it asks, reply with your email address.</li>
              <li>Open the link in the mail and confirm, or type the mail's code in the wallet.</li>
              <li>Accept the credential. It is good for about six months.</li>
            </ol>
            <p>Your address is kept only until the credential is issued.</p>
            {isRevocable && (
              <p>
                After that only a digest of it is, so that you can{' '}
                <Link to="/revoke">revoke your credentials</Link> if you lose your wallet.
              </p>
            )}
            <details>
              <summary>The invitation as a link</summary>
              <Snippet label="the invitation" text={url} />
            </details>
          </div>
        </div>
      )
      return show(reply, site, { title: 'Get a credential for your email address', body })
    })
  }

  app.get('/confirm/:token', async (request, reply) => {
    const { exchange, wallet } = await issuance.behind(param(request, 'token'))
    const body = (
      <>
        <p class="lead">
          This wallet will get a credential saying that its holder can read your mail.
        </p>
        <Facts
          facts={[
            ['Address', exchange.address],
            ['Wallet calls itself', wallet.connection.theirLabel?.slice(0, 100)],
            ["Wallet's reference", <strong>{wallet.reference}</strong>],
          ]}
        />
        <p class="notice warning">
          Confirm only if your own wallet shows this reference. If it does not, close this page.
        </p>
        <Form state={blank()} submit="Confirm" />
      </>
    )
    return show(reply, site, { title: 'Confirm your address', body })
  })

  app.post('/confirm/:token', async (request, reply) => {
    await issuance.confirmLink(param(request, 'token'))
    const body = (
      <p class="notice good">Go back to your wallet, and accept the credential within an hour.</p>
    )
    return show(reply, site, { title: 'Your address is confirmed', body })
  })
}
