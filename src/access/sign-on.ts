import { hash } from 'node:crypto'
import * as oidc from 'openid-client'
import type { Send } from '../network/outbound.js'
import { messageOf, RegistryError } from '../rules/errors.js'
import { isObject, type JsonObject, valueAt } from '../rules/json.js'
import { type Admin, ROLES, type Role } from '../rules/roles.js'

export interface SignOnSettings {
  issuer: string
  clientId: string
  /** None for a public client. */
  clientSecret: string | undefined
  scope: string
  roleClaim: string
  /** The values of that claim that give each role. */
  roles: [Role, value: string][]
  nameClaim: string | undefined
}

/** What the browser keeps, sealed, between leaving for the provider and coming back. */
export interface Attempt {
  state: string
  nonce: string
  verifier: string
}

/** A claim's name may itself hold dots, as a URL does. Otherwise they lead into it. */
function claimIn(claims: JsonObject, name: string): unknown {
  return Object.hasOwn(claims, name) ? claims[name] : valueAt(claims, name)
}

/** People can often choose their own name, so the subject goes with it. No token's name has brackets. */
function actorOf(claims: JsonObject, sub: string, nameClaim: string | undefined): string {
  const names = (nameClaim ? [nameClaim] : ['name', 'preferred_username']).map((each) =>
    claimIn(claims, each),
  )
  const name = String(names.find((each) => typeof each === 'string') ?? '')
    .replace(/[\p{C}\p{Z}()]+/gu, ' ')
    .trim()
  const subject = /^[!-'*-~]{1,48}$/.test(sub) ? sub : hash('sha256', sub).slice(0, 32)
  return `${name.slice(0, 48).toWellFormed().trim() || 'Someone'} (${subject})`
}

/** OpenID Connect's code flow with PKCE, against the operator's provider. */
export class SignOn {
  private configuration: Promise<oidc.Configuration> | undefined

  constructor(
    private readonly settings: SignOnSettings,
    private readonly callbackUrl: string,
    private readonly send: Send,
  ) {}

  private readonly fetch: oidc.CustomFetch = async (url, { body, headers }) => {
    const reply = await this.send({ url, headers, ...(body ? { body: String(body) } : {}) })
    return new Response(reply.body, {
      status: reply.status,
      headers: { 'content-type': reply.headers['content-type'] ?? '' },
    })
  }

  /** At first use, so that a provider that is down keeps no registry from starting. */
  private discover(): Promise<oidc.Configuration> {
    this.configuration ??= this.readMetadata().catch((cause: unknown) => {
      this.configuration = undefined
      const message =
        'the sign-on provider cannot be reached, and the log says why; try again, or use a token'
      throw new SignOnFailure('unavailable', message, cause)
    })
    return this.configuration
  }

  private async readMetadata(): Promise<oidc.Configuration> {
    const { issuer, clientId, clientSecret } = this.settings
    const execute = [
      oidc.enableNonRepudiationChecks,
      ...(issuer.startsWith('http:') ? [oidc.allowInsecureRequests] : []),
    ]
    const authenticate: oidc.ClientAuth = (server, ...rest) => {
      const takesBasic =
        server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true
      const withSecret = takesBasic ? oidc.ClientSecretBasic : oidc.ClientSecretPost
      return (clientSecret === undefined ? oidc.None() : withSecret(clientSecret))(server, ...rest)
    }
    return oidc.discovery(new URL(issuer), clientId, undefined, authenticate, {
      execute,
      [oidc.customFetch]: this.fetch,
    })
  }

  async begin(): Promise<[url: string, Attempt]> {
    const attempt = {
      state: oidc.randomState(),
      nonce: oidc.randomNonce(),
      verifier: oidc.randomPKCECodeVerifier(),
    }
    const url = oidc.buildAuthorizationUrl(await this.discover(), {
      redirect_uri: this.callbackUrl,
      scope: this.settings.scope,
      state: attempt.state,
      nonce: attempt.nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: 'S256',
    })
    return [url.href, attempt]
  }

  private async claimsFrom(
    query: string,
    { state, nonce, verifier }: Attempt,
  ): Promise<JsonObject & { sub: string }> {
    const configuration = await this.discover()
    try {
      const checks = {
        expectedState: state,
        expectedNonce: nonce,
        pkceCodeVerifier: verifier,
        idTokenExpected: true,
      }
      const tokens = await oidc.authorizationCodeGrant(
        configuration,
        new URL(`${this.callbackUrl}?${query}`),
        checks,
      )
      const claims = tokens.claims()
      if (!claims) throw new Error('it sent no ID token')
      // Many providers keep all but the subject out of the ID token.
      if (
        claimIn(claims, this.settings.roleClaim) !== undefined ||
        !configuration.serverMetadata().userinfo_endpoint
      )
        return claims
      return {
        ...(await oidc.fetchUserInfo(configuration, tokens.access_token, claims.sub)),
        ...claims,
      }
    } catch (cause) {
      throw new SignOnFailure(
        'unauthenticated',
        'the provider did not confirm this sign-in; start again',
        cause,
      )
    }
  }

  /** `query` is that of the callback. Of several roles, the highest counts. */
  async finish(query: string, attempt: Attempt): Promise<Admin> {
    const { roleClaim, roles, nameClaim } = this.settings
    const claims = await this.claimsFrom(query, attempt)
    const [name, held] = [
      actorOf(claims, claims.sub, nameClaim),
      [claimIn(claims, roleClaim)].flat(),
    ]
    const role = ROLES.findLast((each) =>
      roles.some(([given, value]) => given === each && held.includes(value)),
    )
    if (role) return { name, role }
    throw new SignOnFailure(
      'forbidden',
      `${name} has no role in this registry; ask whoever manages your organisation's accounts`,
      `no role in the claim ${roleClaim}`,
    )
  }
}

/** `why` is for the log. It may quote the provider, so it is not shown to whoever came. */
export class SignOnFailure extends RegistryError {
  readonly why: string

  constructor(fault: RegistryError['fault'], message: string, cause: unknown) {
    super(fault, 'sign-on-refused', message)
    const deeper =
      cause instanceof Error && cause.cause instanceof Error ? `: ${messageOf(cause.cause)}` : ''
    const code = isObject(cause) && typeof cause.error === 'string' ? ` (${cause.error})` : ''
    this.why = (messageOf(cause) + deeper + code).slice(0, 500)
  }
}
