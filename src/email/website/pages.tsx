import type { VNode } from 'preact'
import { param } from '../../http/pages/forms.js'
import { qrCode, Snippet } from '../../http/pages/parts.js'
import { type Page, type Site, show, takeForms } from '../../http/pages/site.js'
import type { App } from '../../http/web-server.js'
import type { Outcome, RefusalReason } from '../outcomes.js'
import type { Verification, Verifications } from './verifications.js'

const ADVICE: Partial<Record<RefusalReason, string>> = {
  'no-presentation': 'No wallet shared a credential in time.',
  'credential-expired': 'Your credential has expired. Get a new one from its issuer.',
  'credential-revoked': 'Your credential has been revoked. Get a new one from its issuer.',
  'registry-unreachable': 'The trust registry could not be reached. Try again later.',
  'issuer-unreachable': "Your credential's issuer could not be reached. Try again later.",
}

function adviceFor(reason: RefusalReason): string {
  const other = reason.startsWith('issuer-')
    ? "Your credential's issuer is not trusted here. Get one from another issuer."
    : 'Your credential could not be verified.'
  return ADVICE[reason] ?? other
}

function outcomePage(outcome: Outcome, returnUrl: string | undefined): Page {
  const notice = outcome.accepted ? (
    <p class="notice good">{outcome.email}</p>
  ) : (
    <p class="notice problem">
      {adviceFor(outcome.reason)} (<code>{outcome.reason}</code>)
    </p>
  )
  const body = (
    <>
      {notice}
      <p>
        {returnUrl ? (
          <a href={returnUrl}>Go back to the website</a>
        ) : (
          'You can go back to the website.'
        )}
      </p>
    </>
  )
  return {
    title: outcome.accepted ? 'Your address is verified' : 'Your address is not verified',
    body,
  }
}

function Watcher({ site, verification }: { site: Site; verification: Verification }): VNode {
  return (
    <>
      <script src={`${site.base}/assets/watch.js`} data-state={verification.state} defer />
      <noscript>
        <p>Load this page again once you have answered in your wallet.</p>
      </noscript>
    </>
  )
}

async function pageOf(verification: Verification, site: Site): Promise<Page> {
  const { state, outcome, invitation, returnUrl } = verification
  if (outcome) return outcomePage(outcome, returnUrl)
  const watcher = <Watcher site={site} verification={verification} />
  if (state === 'connected') {
    const body = (
      <>
        <p class="lead">Your wallet is connected. Share your verified-email credential there.</p>
        {watcher}
      </>
    )
    return { title: 'Answer in your wallet', body }
  }
  const body = (
    <div class="columns">
      <div>{await qrCode(invitation.url)}</div>
      <div>
        <ol>
          <li>Scan this code with your wallet.</li>
          <li>Share your verified-email credential.</li>
        </ol>
        <p class="notice warning">
          Go on only if you came here from {site.name} yourself. Whoever began this check will be
          taken for you.
        </p>
        <details>
          <summary>The invitation as a link</summary>
          <Snippet label="the invitation" text={invitation.url} />
        </details>
        {watcher}
      </div>
    </div>
  )
  return { title: 'Prove your email address', body }
}

export async function verificationPages(
  app: App,
  site: Site,
  verifications: Verifications,
): Promise<void> {
  await takeForms(app)
  app.get('/verify/:token', async (request, reply) =>
    show(reply, site, await pageOf(verifications.find('page', param(request, 'token')), site)),
  )
  app.get('/verify/:token/state', async (request, reply) =>
    reply
      .header('cache-control', 'no-store')
      .send(verifications.find('page', param(request, 'token')).state),
  )
  for (const path of ['/', '/invitation']) {
    app.get(path, async (_request, reply) => {
      const body = (
        <p class="lead">
          A check starts on the website that asks for your address. Scan its code with your wallet
          app, not with the camera app.
        </p>
      )
      return show(reply, site, { title: 'Prove your email address', body })
    })
  }
}
