// The options that say where requests go and what they carry. Each is bound to an origin, so that it leaks to no other.
import { basicAuthorization } from "../rules/data/bytes.js"
import type { Params } from "../rules/url/params.js"
import { type BaseUrl, fromPage, parseUrl, percentDecoded, toBaseUrl } from "../rules/url/url.js"
import type { Credential } from "../schemas/Credential.js"
import { InputError } from "../rules/InputError.js"
import { headerName, headerValue } from "../rules/http/headers.js"
import * as read from "./read.js"
import type { Draft, Merger, Place, Scoped } from "./Setting.js"
import { entriesOf, type HeaderEntries, type Secrets, toHeaderEntries, toParams } from "./values.js"

const secretsOf = (draft: Draft): Secrets => {
  let own: Array<string> | undefined
  return {
    add(secret) {
      own ??= [...draft.secrets]
      own.push(secret)
      draft.secrets = own
    }
  }
}

/** What a call sets goes where the call goes. Defaults are bound to the base URL that was in force when they were set. */
const scoped = <Value>({ level, draft }: Place, value: Value): Scoped<Value> => ({
  origins: level === "call" || draft.baseUrl === undefined ? undefined : [draft.baseUrl.origin],
  value
})

/** `Http.withOptions` reaches every client, so what it sends has to name its origin. A handshake's is HTTP. */
const byOrigin = (value: unknown, name: string): ReadonlyArray<readonly [string, unknown]> =>
  entriesOf(value, name).map(([origin, given]) => {
    if (origin.includes("://")) return [read.origin(origin.replace(/^ws(?=s?:)/i, "http"), name), given]
    throw new InputError(
      `option "${name}" of Http.withOptions is given by origin: { "https://api.example.com": { … } }`
    )
  })

const addScoped =
  <Value>(convert: (input: unknown, option: string, secrets: Secrets) => Value): Merger<ReadonlyArray<Scoped<Value>>> =>
  (value, name, outer, place) => {
    const secrets = secretsOf(place.draft)
    if (place.level !== "withOptions") return [...outer, scoped(place, convert(value, name, secrets))]
    const added = byOrigin(value, name).flatMap(([origin, given]) =>
      given === undefined ? [] : [{ origins: [origin], value: convert(given, name, secrets), isAmbient: true as const }]
    )
    return [...outer, ...added]
  }

/** The `Authorization` header that a URL's user name and password stand for. */
export const authorizationOf = (url: URL, secrets: Secrets): string | undefined => {
  if (url.username === "" && url.password === "") return undefined
  secrets.add(percentDecoded(url.password || url.username))
  return basicAuthorization(percentDecoded(url.username), percentDecoded(url.password))
}

export const baseUrl: Merger<BaseUrl | undefined> = (value, name, _outer, { draft }) => {
  const text = value instanceof URL ? value.href : read.text(value, name)
  const url = parseUrl(fromPage(text, draft.pageUrl?.(), `option "${name}"`), `option "${name}"`)
  const base = toBaseUrl(url)
  const origins = [base.origin]
  const authorization = authorizationOf(url, secretsOf(draft))
  if (authorization) draft.headers = [...draft.headers, { origins, value: new Map([["authorization", authorization]]) }]
  if (url.search !== "") draft.query = [...draft.query, { origins, value: [...url.searchParams] }]
  return base
}

export const headers: Merger<ReadonlyArray<Scoped<HeaderEntries>>> = addScoped(toHeaderEntries)

export const query: Merger<ReadonlyArray<Scoped<Params>>> = addScoped(toParams)

/** The name of a header that the client fills in: in lower case, and as it is to be sent. */
export interface NamedHeader {
  readonly name: string
  readonly spelling: string
}

export const namedHeader: read.Reader<NamedHeader> = (value, name) => {
  const spelling = read.text(value, name)
  return { name: headerName(spelling), spelling }
}

export const sendDeadline: read.Reader<NamedHeader | false> = (value, name) => {
  if (value !== false && typeof value !== "string") throw read.wrong(name, "a header's name, or false", value)
  return value === false ? value : namedHeader(value, name)
}

export const scopedCredential: read.Reader<Scoped<Credential>> = (value, name) => {
  const { kind, origins, prepare, sign } = read.record(value, name)
  if (typeof kind !== "string" || typeof prepare !== "function" || typeof sign !== "function") {
    throw read.wrong(name, "a credential, such as Bearer.make(…)", value)
  }
  return { origins: read.list(read.origin)(origins, `${name}.origins`), value: value as Credential }
}

export const credentials: Merger<ReadonlyArray<Scoped<Credential>>> = (value, name, outer, { draft }) => {
  const given = read.oneOrMany(scopedCredential)(value, name)
  // A credential yields to a header of its kind, so it must clear the ones that were set further out.
  for (const { origins, value: credential } of given) {
    if (!credential.kind.startsWith("header:")) continue
    draft.headers = [...draft.headers, { origins, value: new Map([[credential.kind.slice(7), undefined]]) }]
  }
  return [...outer, ...given]
}

export const idempotencyKey: Merger<boolean | string> = (value, name, _outer, { level }) => {
  if (typeof value === "string" && level !== "call") {
    throw new InputError(
      `option "${name}" can be a string only on a call: a shared key would make all calls look like one`
    )
  }
  return typeof value === "boolean" ? value : headerValue("idempotency-key", read.text(value, name))
}
