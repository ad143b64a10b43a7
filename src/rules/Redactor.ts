import type { HeaderRecord } from "./headers.js"
import { percentDecoded } from "./url.js"

export const REDACTED = "REDACTED"

const SECRET_NAME =
  /authorization|cookie|api[-_]?key|(?:access|private|subscription|functions)[-_]?key|token(?!s|[-_]?type)|secret|passw|session|signature|credential|assertion|jwt|^(?:x-)?auth$|^dpop$/i
// Shorter text turns up everywhere by chance, and masking it would only make messages unreadable.
const MIN_SECRET_LENGTH = 4
const MIN_GUESSED_LENGTH = 8
const JSON_STRING_FIELD = /"((?:[^"\\]|\\.){1,80})"(\s*:\s*)"(?:[^"\\]|\\.)*(?:"|$)/g
const FORM_FIELD = /(^|[?&])([\w.-]{1,80})=[^&\s"'<>]+/g

const spellings = (secret: string): ReadonlyArray<string> => {
  const form = new URLSearchParams([["", secret]]).toString().slice(1)
  const json = JSON.stringify(secret).slice(1, -1)
  const strict = form.replaceAll("+", "%20").replaceAll("*", "%2A").replaceAll("%7E", "~")
  const component = strict.replace(/%2[1789A]/g, percentDecoded)
  const reserved = strict.replace(/%(?:2[13-9A-CF]|3[ABDF]|40|5[BD])/g, percentDecoded)
  return [secret, form, strict, component, reserved, json, json.replaceAll("/", "\\/")]
}

const mask = (text: string, secrets: Iterable<string>): string =>
  [...new Set([...secrets].flatMap(spellings))]
    .sort((a, b) => b.length - a.length)
    .reduce((masked, secret) => masked.replaceAll(secret, REDACTED), text)

/** A URL or a reference without its query values, fragment and user information. */
export const withoutValues = (url: string): string => {
  const [, path = "", query] = /^([^?#]*)(?:\?([^#]*))?/s.exec(url) ?? []
  const bare = path.replace(/^((?:[a-z][a-z0-9+.-]*:)?\/\/)[^/]*@/i, "$1")
  if (query === undefined) return bare
  const names = query.split("&").map((pair) => (pair.includes("=") ? pair.replace(/=.*/s, `=${REDACTED}`) : REDACTED))
  return `${bare}?${names.join("&")}`
}

interface Sent {
  readonly url: URL
  readonly headers: HeaderRecord
}

/**
 * Knows the secrets of one call, and takes them out of whatever is shown. Servers echo tokens in their error bodies,
 * so hiding them by name is not enough. A call that succeeds only pays for a few references.
 */
export class Redactor {
  readonly #names: ReadonlyArray<string | RegExp>
  readonly #secrets: Array<string> = []
  readonly #sent: Array<Sent> = []

  /** `names` are further headers and body fields whose values are secret; strings are in lower case. */
  constructor(names: ReadonlyArray<string | RegExp> = []) {
    this.#names = names
  }

  add(secret: string): void {
    if (secret !== "" && !this.#secrets.includes(secret)) this.#secrets.push(secret)
  }

  /** Notes a request, whose credentials, cookies and query values are then masked too. */
  watch(request: Sent): void {
    // The first and the latest suffice, and an hour of retries must not pile up.
    if (this.#sent.length === 16) this.#sent.splice(1, 1)
    this.#sent.push(request)
  }

  /** Takes over what another call knows, when its outcome is shared. */
  learnFrom(other: Redactor): void {
    for (const secret of other.#secrets) this.add(secret)
    for (const request of other.#sent) this.watch(request)
  }

  isSecretName(name: string): boolean {
    const matches = (other: string | RegExp): boolean =>
      typeof other === "string" ? other === name.toLowerCase() : name.search(other) !== -1
    return SECRET_NAME.test(name) || this.#names.some(matches)
  }

  url(url: URL | string): string {
    const bare = withoutValues(String(url))
    if (this.#secrets.length === 0) return bare
    const [, origin = "", rest = ""] = /^((?:[^/]*\/\/[^/]*)?)(.*)$/s.exec(bare) ?? []
    const inHost = this.#secrets.filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    const lowered = inHost.map((secret) => secret.toLowerCase())
    return mask(origin, [...inHost, ...lowered]) + mask(rest, this.#secrets)
  }

  text(text: string): string {
    return this.#maskFields(mask(text, this.#known(true)))
  }

  /** Masks only what is surely a secret, for text that the caller goes on to use as data. */
  credentials(text: string): string {
    return mask(text, this.#known(false))
  }

  /** Whether this is the value of something `Redacted`. */
  isSecret(value: string): boolean {
    return this.#secrets.includes(value)
  }

  headers(headers: HeaderRecord): HeaderRecord {
    const known = this.#known(true)
    const show = (name: string, value: string): string => {
      if (this.isSecretName(name)) return REDACTED
      if (/^(?:(?:content-)?location|referer)$/.test(name)) return mask(this.url(value), known)
      return mask(
        name === "link" ? value.replace(/<([^<>]*)>/g, (_, url: string) => `<${this.url(url)}>`) : value,
        known
      )
    }
    return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, show(name, value)]))
  }

  #maskFields(text: string): string {
    const queried = new Set(this.#sent.flatMap(({ url }) => [...url.searchParams.keys()]))
    return text
      .replace(JSON_STRING_FIELD, (field, name: string, colon: string) =>
        this.isSecretName(name) ? `"${name}"${colon}"${REDACTED}"` : field
      )
      .replace(FORM_FIELD, (field, before: string, name: string) =>
        this.isSecretName(name) || queried.has(name) ? `${before}${name}=${REDACTED}` : field
      )
  }

  #known(withGuesses: boolean): ReadonlyArray<string> {
    const certain = [...this.#secrets]
    const guessed: Array<string> = []
    for (const { url, headers } of this.#sent) {
      for (const [name, value] of url.searchParams) (this.isSecretName(name) ? certain : guessed).push(value)
      for (const [name, value] of Object.entries(headers)) {
        if (!this.isSecretName(name)) continue
        certain.push(value)
        if (name === "cookie") guessed.push(...value.split(";").map((pair) => pair.replace(/^[^=]*=/, "")))
        else certain.push(value.replace(/^\S+ +/, ""))
      }
    }
    return [
      ...certain.filter((secret) => secret.length >= MIN_SECRET_LENGTH),
      ...guessed.filter((secret) => withGuesses && secret.length >= MIN_GUESSED_LENGTH)
    ]
  }
}
