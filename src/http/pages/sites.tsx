import type { Services } from '../services.js'
import { basePathOf } from '../web-server.js'
import { Link, type Site } from './site.js'

export function publicSite({ publicUrl, name, framework, identity }: Services): Site {
  return {
    base: basePathOf(publicUrl),
    name,
    tagline: `${framework.template.name} trust registry`,
    links: [
      ['/', 'Directory'],
      ['/credentials', 'Credentials'],
      ['/recognitions', 'Recognitions'],
      ['/check', 'Check'],
      ['/governance', 'Framework'],
      ['/invitation', 'Connect'],
    ],
    footer: (
      <>
        <p>
          Registry identifier: <code>{identity.did}</code>
        </p>
        <p class="links">
          <Link to="/audit/head">Signed head of the history</Link>
          <Link to="/docs">API</Link>
          <Link to="/admin">Staff sign-in</Link>
        </p>
      </>
    ),
  }
}
