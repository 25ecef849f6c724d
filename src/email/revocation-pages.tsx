import { blank, Field, Form, formRoute, param } from '../http/pages/forms.js'
import { type Site, show } from '../http/pages/site.js'
import type { App } from '../http/web-server.js'
import { invalidField } from '../rules/errors.js'
import { parseAddress } from './address.js'
import type { Revocations } from './revocations.js'

export function revocationPages(
  app: App,
  site: Site,
  revocations: Revocations,
  onFailure: (error: unknown) => void,
): void {
  formRoute(app, '/revoke', {
    site: () => site,
    page: async (_request, state = blank()) => ({
      title: 'Revoke your credentials',
      body: (
        <>
          <p class="lead">
            If you have lost a wallet, or someone else has read your mail, revoke every credential
            for your address. You can get a new one afterwards.
          </p>
          <Form state={state} submit="Mail me a link">
            <Field name="address" label="Email address" type="email" />
          </Form>
        </>
      ),
    }),
    async submit(_request, values) {
      const address = parseAddress(values.address ?? '')
      if (!address) throw invalidField('address', 'must be one email address')
      // Not waited for: the time that it takes would tell whether the address has a credential.
      setImmediate(() => revocations.mailLink(address).catch(onFailure))
      const body = (
        <p class="notice good">
          If that address has a credential, a mail is on its way. Open its link within an hour.
        </p>
      )
      return { title: 'Look in your mailbox', body }
    },
  })

  app.get('/revoke/:token', async (request, reply) => {
    await revocations.behind(param(request, 'token'))
    const body = (
      <>
        <p class="lead">
          This revokes every credential for the address that this link was mailed to, in whichever
          wallet it is. It cannot be undone.
        </p>
        <Form state={blank()} submit="Revoke" danger />
      </>
    )
    return show(reply, site, { title: 'Revoke your credentials', body })
  })

  app.post('/revoke/:token', async (request, reply) => {
    await revocations.confirmLink(param(request, 'token'))
    const body = (
      <p class="notice good">
        If someone else has read your mail, secure the mailbox too, or they can get another.
      </p>
    )
    return show(reply, site, { title: 'Your credentials are revoked', body })
  })
}
