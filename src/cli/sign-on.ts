import type { Command } from 'commander'
import { z } from 'zod'
import type { SignOnSettings } from '../access/sign-on.js'
import { isLoopbackUrl } from '../network/address-rule.js'
import { ROLES } from '../rules/roles.js'
import { badSetting, parseFlags, secret, setting } from './settings.js'

const signOnFlags = z.object({
  oidcIssuer: z
    .string()
    .refine(
      (url) =>
        URL.canParse(url) &&
        (url.startsWith('https://') || (url.startsWith('http://') && isLoopbackUrl(url))),
      'must be an https:// URL',
    )
    .refine(
      (url) => !url.includes('/.well-known/'),
      "must be the provider's issuer, without /.well-known/…",
    )
    .optional(),
  oidcClientId: z.string().optional(),
  oidcRoleClaim: z.string().optional(),
  oidcNameClaim: z.string().optional(),
  oidcScope: z
    .string()
    .refine((scope) => scope.split(' ').includes('openid'), 'must include openid'),
  oidcRoles: z
    .string()
    .transform((text) =>
      text
        // A group may be named as in LDAP, with commas of its own.
        .split(/,(?!\s*(?:cn|ou|dc|o|c|uid)=)/i)
        .map((pair) => /^(\w*)=?(.*)$/.exec(pair.trim())?.slice(1)),
    )
    .pipe(
      z.array(
        z.tuple([
          z.enum(ROLES, 'must be pairs such as editor=policy-team'),
          z.string().min(1, 'must be pairs such as editor=policy-team'),
        ]),
      ),
    ),
})

export function withSignOnFlags(command: Command): Command {
  return command
    .addOption(
      setting('oidc-issuer', 'url', 'an OpenID Connect provider for staff to sign in with'),
    )
    .addOption(setting('oidc-client-id', 'id', 'this registry, as the provider knows it'))
    .addOption(
      setting('oidc-role-claim', 'name', "the claim that holds a person's roles or groups"),
    )
    .addOption(
      setting(
        'oidc-roles',
        'pairs',
        'the values that give each role',
        ROLES.map((role) => `${role}=${role}`).join(),
      ),
    )
    .addOption(
      setting(
        'oidc-name-claim',
        'name',
        'the claim that names a person (default: name, or else preferred_username)',
      ),
    )
    .addOption(setting('oidc-scope', 'scopes', 'what to ask the provider for', 'openid profile'))
}

export function signOnSettings(command: Command): SignOnSettings | undefined {
  const flags = parseFlags(signOnFlags, command)
  const { oidcIssuer: issuer, oidcClientId: clientId, oidcRoleClaim: roleClaim } = flags
  if (!issuer && !clientId && !roleClaim) return undefined
  if (!issuer || !clientId || !roleClaim)
    throw badSetting('sign-on needs all of --oidc-issuer, --oidc-client-id and --oidc-role-claim')
  const clientSecret = secret('OIDC_CLIENT_SECRET')
  return {
    issuer,
    clientId,
    clientSecret,
    roleClaim,
    roles: flags.oidcRoles,
    scope: flags.oidcScope,
    nameClaim: flags.oidcNameClaim,
  }
}
