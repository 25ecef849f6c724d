import MarkdownIt from 'markdown-it'
import type { Framework } from '../../governance/framework.js'
import { Link, type Page } from './site.js'

/** Raw HTML in the text is shown as text. Each heading gets the anchor that a duty's `uri` names. */
function htmlOf(text: string): string {
  const markdown = new MarkdownIt({ html: false })
  const tokens = markdown.parse(text, {})
  for (const [index, token] of tokens.entries()) {
    if (token.type !== 'heading_open') continue
    const words = tokens[index + 1]?.content.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []
    token.attrSet('id', words.join('-'))
  }
  return markdown.renderer.render(tokens, markdown.options, {})
}

export function frameworkPage({ template, text }: Framework): Page {
  const body = (
    <>
      <p class="lead">{template.description}</p>
      <div class="prose" dangerouslySetInnerHTML={{ __html: htmlOf(text) }} />
      <h2>The issuers, and copies for programs</h2>
      <ul>
        <li>
          <Link to="/#list">The directory of issuers</Link>
        </li>
        <li>
          <Link to="/governance.json">This framework and its valid issuers, as Aries RFC 0430</Link>
        </li>
        <li>
          <Link to="/governance/cte.json">The same as DIF Credential Trust Establishment</Link>, and{' '}
          <Link to="/governance/cte.jwt">signed</Link>
        </li>
      </ul>
    </>
  )
  return { title: `${template.name} framework`, body }
}
