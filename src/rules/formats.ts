/** In the order of their codes on the wire, 1 to 3. */
export const FORMATS = ['anoncreds', 'json-ld', 'jwt'] as const

const OTHER_NAMES = {
  anoncreds: ['indy', 'hlindy', 'ac_vc'],
  'json-ld': ['jsonld', 'json_ld', 'ldp', 'ldp_vc'],
  jwt: ['jwt_vc', 'jwt_vc_json', 'jwt_vc_json-ld', 'vc+jwt'],
  'dc+sd-jwt': ['vc+sd-jwt', 'sd-jwt', 'sd-jwt-vc'],
  mso_mdoc: [],
}
export const KNOWN_FORMATS = Object.keys(OTHER_NAMES)

const KEYS = new Map(
  Object.entries(OTHER_NAMES).flatMap(([key, names]) => names.map((name) => [name, key] as const)),
)

/** A format's name, from its code or its name in any letter case. */
export function formatName(text: string): string {
  const name = text.trim().toLowerCase()
  return (/^[1-3]$/.test(name) && FORMATS[Number(name) - 1]) || name
}

/** What all the names of one format share. */
export function formatKey(name: string): string {
  return KEYS.get(name) ?? name
}

export const ANONCREDS_NAMES = ['anoncreds', ...OTHER_NAMES.anoncreds]
