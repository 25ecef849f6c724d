import { quote } from '../../rules/errors.js'
import { isObject, type JsonObject } from '../../rules/json.js'
import { issuerOf, typesOf } from './w3c.js'

// A JSON-LD signature covers what the JSON means, and a holder can spell one meaning in many ways.
// Contexts are not expanded here. Instead, every spelling is refused in which `type` and `issuer`
// could read as other than what was signed.

const CARRIERS = [
  'http://www.w3.org/1999/02/22-rdf-syntax-ns#type',
  'https://www.w3.org/2018/credentials#issuer',
  'https://www.w3.org/2018/credentials#verifiableCredential',
]
/** These let one object hold statements about another. */
const RESHAPING = ['@nest', '@included', '@graph', '@reverse']
/** Each name that may stand for a keyword or a carrier, and what it must stand for. */
const STANDARD: JsonObject = {
  id: '@id',
  type: '@type',
  issuer: CARRIERS[1],
  verifiableCredential: CARRIERS[2],
}
const DELIMITED = /[#/:]$/

function isNamespace(iri: string): boolean {
  return /^(https?:\/\/|urn:)/.test(iri) && DELIMITED.test(iri)
}

/** Every object in a value, the value first. The contexts among them are kept apart. */
function objectsIn(root: JsonObject): { nodes: JsonObject[]; contexts: unknown[] } {
  const found: ReturnType<typeof objectsIn> = { nodes: [], contexts: [] }
  const waiting: [value: unknown, isInContext: boolean][] = [[root, false]]
  for (const [value, isInContext] of waiting) {
    if (typeof value !== 'object' || value === null) continue
    if (isObject(value) && !isInContext) found.nodes.push(value)
    for (const [name, inner] of Object.entries(value)) {
      if (name === '@context') for (const context of [inner].flat()) found.contexts.push(context)
      waiting.push([inner, isInContext || name === '@context'])
    }
  }
  return found
}

/** The terms that inline contexts define. One may be defined several times, in different scopes. */
class Terms {
  private readonly meanings = new Map<string, Set<string>>()

  constructor(contexts: JsonObject[]) {
    for (const [term, definition] of contexts.flatMap(Object.entries)) {
      if (
        term === '@import' ||
        term === '@base' ||
        (isObject(definition) && '@reverse' in definition)
      ) {
        throw new Error(`an inline context uses ${term.startsWith('@') ? term : '@reverse'}`)
      }
      if (term.startsWith('@') && term !== '@vocab') continue
      const meaning = isObject(definition)
        ? '@id' in definition
          ? definition['@id']
          : term
        : definition
      if (term === 'urn' || (/[:/]/.test(term) && meaning !== term)) {
        throw new Error(`an inline context gives ${quote(term)} another meaning`)
      }
      this.meanings.set(term, (this.meanings.get(term) ?? new Set<string>()).add(String(meaning)))
    }
  }

  get names(): string[] {
    return [...this.meanings.keys()]
  }

  of(term: string): string[] {
    return [...(this.meanings.get(term) ?? [])]
  }

  /** Each IRI that a compact one could be. A prefix must be a whole IRI that ends where a name begins. */
  expand(text: string): string[] {
    const [, prefix = '', name = ''] = /^([^:]*):(?!\/\/)(.*)$/s.exec(text) ?? []
    const bases = this.of(prefix)
    if (bases.every(isNamespace))
      return bases.length > 0 ? bases.map((base) => base + name) : [text]
    throw new Error(`the prefix of ${quote(text)} is not a whole IRI that ends in # or /`)
  }
}

/** A vocabulary, or a prefix from a remote context, could supply any beginning of a carrier. */
function mayCarry(iri: string): boolean {
  if (['id', '@id', '@type', ...RESHAPING].includes(iri)) return true
  if (CARRIERS.some((carrier) => iri.endsWith(carrier.slice(carrier.lastIndexOf('/') + 1))))
    return true
  return /^(?:[^:]*:)?(?:type|issuer|verifiableCredential)$/.test(iri)
}

/** A member, other than the standard ones, that could be one of them. */
function hiddenMemberOf(node: JsonObject, terms: Terms): string | undefined {
  return Object.keys(node).find(
    (name) => name !== '@id' && !Object.hasOwn(STANDARD, name) && terms.expand(name).some(mayCarry),
  )
}

/** Refuses members and terms that could carry a type, an issuer or a credential under another name. */
export function refuseHiddenMembers(
  document: JsonObject,
  own: JsonObject = { ...document, verifiableCredential: null },
): Terms {
  const { nodes, contexts } = objectsIn(own)
  const terms = new Terms(contexts.filter(isObject))
  if (!terms.of('@vocab').every(isNamespace)) {
    throw new Error('an inline @vocab is not a whole IRI that ends in # or /')
  }
  for (const term of terms.names) {
    const iris = terms
      .of(term)
      .filter((meaning) => meaning !== term)
      .flatMap((meaning) => terms.expand(meaning))
    const isStandard = Object.hasOwn(STANDARD, term)
    if (iris.some((iri) => (isStandard ? iri !== STANDARD[term] : mayCarry(iri)))) {
      throw new Error(
        `an inline context makes ${quote(term)} a keyword, a type or an issuer, or takes that meaning away`,
      )
    }
  }
  const hidden = hiddenMemberOf(document, terms)
  const reshaping = RESHAPING.find((keyword) => nodes.some((node) => keyword in node))
  if (hidden ?? reshaping)
    throw new Error(`${quote(hidden ?? reshaping ?? '')} could carry a type or an issuer`)
  return terms
}

function endsIn(iri: string, type: string): boolean {
  return iri.endsWith(type) && DELIMITED.test(iri.slice(0, -type.length))
}

export function checkContexts(credential: JsonObject, accepted: unknown[] | undefined): void {
  const terms = refuseHiddenMembers(credential, credential)
  const { nodes, contexts } = objectsIn(credential)
  const remote = contexts.find(
    (context) =>
      !isObject(context) && (typeof context !== 'string' || accepted?.includes(context) === false),
  )
  if (remote !== undefined)
    throw new Error(`the context ${quote(String(remote))} is not one that you accept`)

  for (const type of typesOf(credential)) {
    const iris = terms
      .of(type)
      .filter((meaning) => meaning !== type)
      .flatMap((meaning) => terms.expand(meaning))
    if (!iris.every((iri) => endsIn(iri, type)) || terms.expand(type)[0] !== type) {
      throw new Error(`an inline context makes the type ${quote(type)} stand for another`)
    }
  }
  const issuer = issuerOf(credential)
  if (
    terms.expand(issuer)[0] !== issuer ||
    (isObject(credential.issuer) && '@id' in credential.issuer)
  ) {
    throw new Error('its issuer could be read in two ways')
  }
  // Another object with the credential's id is the credential too, and could hold its types.
  const idsOf = (node: JsonObject): string[] =>
    [node.id, node['@id']].flatMap((id) => (typeof id === 'string' ? terms.expand(id) : []))
  const own = idsOf(credential)
  const mayHoldType = (node: JsonObject): boolean =>
    'type' in node || hiddenMemberOf(node, terms) !== undefined
  if (
    nodes.slice(1).some((node) => mayHoldType(node) && idsOf(node).some((id) => own.includes(id)))
  ) {
    throw new Error("an object inside it has the credential's own id, and could carry a type")
  }
}
