import type { HeaderRecord } from "../http/headers.js"
import { listOf } from "../collections/listOf.js"
import { maskSecrets, mayHoldAny, REDACTED, Sought } from "./mask.js"

export { REDACTED }

const SECRET_NAME =
  /authorization|cookie|api[-_]?key|(?:access|private|subscription|functions)[-_]?key|token(?!s|[-_]?type)|secret|passw|session|signature|credential|assertion|jwt|^(?:x-)?auth$|^dpop$/i
// Shorter text turns up everywhere by chance, and masking it would only make messages unreadable.
const MIN_SECRET_LENGTH = 4
const MIN_GUESSED_LENGTH = 8
// A redirect lets a server choose the query, and each value costs a pass over the text.
const MAX_QUERY_VALUES = 100
const REQUESTS_KEPT = 16
const NONE: ReadonlyArray<never> = []
const JSON_FIELD = /"((?:[^"\\]|\\.){1,80})"(\s*:\s*)(?:"(?:[^"\\]|\\.)*(?:"|\\?$)|(-?\d[\d.e+-]*))/gis
const FORM_FIELD = /(^|[?&\s;"'])([\w.-]{1,80})=[^&\s"'<>\\]+/g

const sought = (secrets: Iterable<string>, isWord: (secret: string) => boolean): ReadonlyArray<Sought> =>
  Array.from(new Set(secrets), (secret) => new Sought(secret, isWord(secret)))

const isLongEnough = (secret: string): boolean => secret.length >= MIN_SECRET_LENGTH

interface Known {
  readonly certain: ReadonlyArray<Sought>
  /** With query and cookie values, which only may be secret. */
  readonly all: ReadonlyArray<Sought>
  readonly queried: ReadonlySet<string>
}

const indexOrEnd = (text: string, char: string, from: number, end: number): number => {
  const at = text.indexOf(char, from)
  return at === -1 || at > end ? end : at
}

/** A URL or a reference without its query values, fragment and user information. */
export const withoutValues = (url: string): string => {
  const end = indexOrEnd(url, "#", 0, url.length)
  let at = indexOrEnd(url, "?", 0, end)
  let shown = url.slice(0, at)
  if (shown.includes("@")) shown = shown.replace(/^((?:[a-z][a-z0-9+.-]*:)?\/\/)[^/]*@/i, "$1")
  while (at < end) {
    const next = indexOrEnd(url, "&", at + 1, end)
    const pair = url.slice(at, next)
    shown += pair.slice(0, pair.indexOf("=") + 1 || 1) + REDACTED
    at = next
  }
  return shown
}

interface InUrls {
  readonly inHost: ReadonlyArray<Sought>
  readonly inRest: ReadonlyArray<Sought>
}

/** Past the host, what is `Redacted` is masked however short it is. */
const inUrls = (secrets: ReadonlySet<string>): InUrls => {
  const long = [...secrets].filter(isLongEnough)
  const lowered = long.map((secret) => secret.toLowerCase())
  return { inHost: sought([...long, ...lowered], () => false), inRest: sought(secrets, () => false) }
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
  #secrets: Set<string> | undefined = undefined
  #inUrls: InUrls | undefined = undefined
  readonly #sent = listOf<Sent>()
  #known: Known | undefined = undefined

  /** `names` are further headers and body fields whose values are secret; strings are in lower case. */
  constructor(names: ReadonlyArray<string | RegExp> = []) {
    this.#names = names
  }

  add(secret: string): void {
    if (secret === "" || this.isSecret(secret)) return
    ;(this.#secrets ??= new Set()).add(secret)
    this.#known = this.#inUrls = undefined
  }

  /** Notes a request, whose credentials, cookies and query values are then masked too. */
  watch(request: Sent): void {
    // The first and the latest suffice, and an hour of retries must not pile up.
    if (this.#sent.push(request) > REQUESTS_KEPT) this.#sent.splice(1, 1)
    this.#known = undefined
  }

  /** Takes over what another call knows, when its outcome is shared. */
  learnFrom(other: Redactor): void {
    for (const secret of other.#secrets ?? NONE) this.add(secret)
    for (const request of [...other.#sent]) this.watch(request)
  }

  /** What it has been told, for a recording, which must hide the secrets of each call in all the others. */
  told(): { readonly names: ReadonlyArray<string | RegExp>; readonly secrets: ReadonlyArray<string> } {
    return { names: this.#names, secrets: this.#secrets ? [...this.#secrets] : NONE }
  }

  /** Whether the call was given anything `Redacted`. */
  get hasSecrets(): boolean {
    return this.#secrets !== undefined
  }

  /** Whether something `Redacted` could be in the text. It is quick, and is mostly `false`. */
  mayBeIn(text: string): boolean {
    return this.#secrets !== undefined && mayHoldAny(text, this.#secrets)
  }

  isSecretName(name: string): boolean {
    return SECRET_NAME.test(name) || this.#isListed(name)
  }

  url(url: URL | string): string {
    const bare = withoutValues(String(url))
    if (this.#secrets === undefined || !mayHoldAny(bare, this.#secrets)) return bare
    const [, origin = "", rest = ""] = /^((?:[^/]*\/\/[^/]*)?)(.*)$/s.exec(bare) ?? []
    const { inHost, inRest } = (this.#inUrls ??= inUrls(this.#secrets))
    return maskSecrets(origin, inHost) + maskSecrets(rest, inRest)
  }

  /** Masks the first `length` characters, and drops the rest. A secret that the cut would halve is masked too. */
  text(text: string, length?: number): string {
    return this.#maskFields(maskSecrets(text, this.#learn().all, length))
  }

  /** Masks only what is surely a secret, for text that the caller goes on to use as data. */
  credentials(text: string): string {
    return maskSecrets(text, this.#learn().certain)
  }

  /** `text` for a field of a parsed document, which masking its source could make unreadable. */
  field(name: string, value: unknown): unknown {
    if (typeof value === "string") return this.isSecretName(name) ? REDACTED : this.text(value)
    if (typeof value === "object" && value !== null && !Array.isArray(value)) {
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [this.text(key), item]))
    }
    if (typeof value !== "number") return value
    return this.#isListed(name) || this.text(String(value)) !== String(value) ? REDACTED : value
  }

  /** Whether this is the value of something `Redacted`. */
  isSecret(value: string): boolean {
    return this.#secrets?.has(value) ?? false
  }

  headers(headers: HeaderRecord): HeaderRecord {
    const { all } = this.#learn()
    const show = (name: string, value: string): string => {
      if (this.isSecretName(name) || this.isSecret(value)) return REDACTED
      if (/^(?:(?:content-)?location|referer)$/.test(name)) return maskSecrets(this.url(value), all)
      return maskSecrets(
        name === "link" ? value.replace(/<([^<>]*)>/g, (_, url: string) => `<${this.url(url)}>`) : value,
        all
      )
    }
    return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, show(name, value)]))
  }

  #isListed(name: string): boolean {
    return this.#names.some((other) =>
      typeof other === "string" ? other === name.toLowerCase() : name.search(other) !== -1
    )
  }

  #maskFields(text: string): string {
    const { queried } = this.#learn()
    return text
      .replace(JSON_FIELD, (field, name: string, colon: string, number: string | undefined) => {
        // A number under a name such as "session_count" is no secret, unless the user says so.
        const isSecret = number === undefined ? this.isSecretName(name) : this.#isListed(name)
        return isSecret ? `"${name}"${colon}"${REDACTED}"` : field
      })
      .replace(FORM_FIELD, (field, before: string, name: string) =>
        this.isSecretName(name) || queried.has(name) ? `${before}${name}=${REDACTED}` : field
      )
  }

  #learn(): Known {
    if (this.#known) return this.#known
    const sure = [...(this.#secrets ?? NONE)]
    const guessed: Array<string> = []
    const queried = new Set<string>()
    for (const { url, headers } of this.#sent) {
      for (const [name, value] of [...url.searchParams].slice(0, MAX_QUERY_VALUES)) {
        queried.add(name)
        const values = this.isSecretName(name) ? sure : guessed
        values.push(value)
      }
      for (const [name, value] of Object.entries(headers)) {
        if (!this.isSecretName(name) && !this.isSecret(value)) continue
        sure.push(value)
        if (name === "cookie") for (const pair of value.split(";")) guessed.push(pair.replace(/^[^=]*=/, ""))
        else sure.push(value.replace(/^\S+ +/, ""))
      }
    }
    const certain = sought(sure.filter(isLongEnough), (secret) => secret.length < MIN_GUESSED_LENGTH)
    const likely = guessed.filter((value) => value.length >= MIN_GUESSED_LENGTH)
    return (this.#known = { certain, all: [...certain, ...sought(likely, () => true)], queried })
  }
}
