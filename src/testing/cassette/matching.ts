import { NO_BYTES } from "../../rules/data/bytes.js"
import type { HeaderRecord } from "../../rules/http/headers.js"
import { REDACTED } from "../../rules/secrets/mask.js"
import type { Scrubber } from "../../rules/secrets/Scrubber.js"
import { encodeText, mediaType } from "../../rules/data/text.js"
import { percentDecoded } from "../../rules/url/url.js"
import type { HarEntry } from "../../schemas/Har.js"
import { isRecord } from "../../options/read.js"
import { fromText } from "./bodies.js"
import { fieldsOf } from "./replay.js"

/** A request, recorded or live, as it is compared. */
export interface CassetteRequest {
  readonly method: string
  readonly url: URL
  readonly headers: HeaderRecord
  /** Decompressed. `undefined` where it is not known, as in a HAR file that was saved without bodies. */
  readonly body: Uint8Array | undefined
}

/** The method and the path must always match. Where the recording has a secret masked, any value matches. */
export interface MatchOptions {
  /** `false` for a server whose port changes. Default: `true`. */
  readonly origin?: boolean | undefined
  /** In any order of names. Default: `true`. */
  readonly query?: boolean | undefined
  /** JSON and forms in any order of fields, multipart under any boundary. Default: `true`. */
  readonly body?: boolean | undefined
  /** The headers that must match. Default: `["range"]`. */
  readonly headers?: ReadonlyArray<string> | undefined
  /** Query parameters and body fields, at any depth, that need not match, such as a timestamp. */
  readonly ignore?: ReadonlyArray<string> | undefined
  /** An additional condition. */
  readonly when?: ((request: CassetteRequest, recorded: CassetteRequest) => boolean) | undefined
}

export interface Difference {
  readonly part: string
  readonly recorded: unknown
  readonly actual: unknown
  /** How far apart it puts the two requests. */
  readonly weight: number
}

/** What a signature in the query brings along. */
const SIGNING = /^(?:x-(?:amz|goog)-(?:date|signedheaders|security-token)|oauth_(?:nonce|timestamp))$/i
export const MAX_DEPTH = 100

export const requestOf = ({ request, response }: HarEntry): CassetteRequest => {
  const { postData, bodySize } = request
  const { headers } = fieldsOf(request.headers)
  const method = request.method.toUpperCase()
  if (postData?.mimeType) headers["content-type"] ??= postData.mimeType
  const body = (): Uint8Array | undefined => {
    if (postData?.text) return fromText(postData.text, postData._encoding)
    if (postData?.params?.length) {
      if (mediaType(headers["content-type"]).startsWith("multipart/")) return undefined
      // Browsers leave these encoded, and other tools do not.
      const pairs = postData.params.map(({ name, value }) => [percentDecoded(name), percentDecoded(value)])
      return encodeText(new URLSearchParams(pairs).toString())
    }
    // A connection may have failed before a streamed body was read.
    return (bodySize === 0 && response.status > 0) || method === "GET" ? NO_BYTES : undefined
  }
  return { method, url: new URL(request.url), headers, body: body() }
}

/** Whether `actual` is `recorded` with anything in place of each mask. */
const fits = (recorded: string, actual: string): boolean => {
  const [first = "", ...rest] = recorded.split(REDACTED)
  const last = rest.pop()
  if (last === undefined) return recorded === actual
  let at = first.length
  for (const piece of rest) {
    const found = actual.indexOf(piece, at)
    if (found === -1) return false
    at = found + piece.length
  }
  return actual.startsWith(first) && actual.endsWith(last) && at <= actual.length - last.length
}

export const byName = (params: URLSearchParams): unknown =>
  Object.fromEntries(
    [...new Set(params.keys())].map((name) => {
      const values = params.getAll(name)
      return [name, values.length === 1 ? values[0] : values]
    })
  )

/** Without the masks that a replayed redirect brought along, where the real secret was kept from the other origin. */
const queryOf = (actual: URL, recorded: URL): URLSearchParams =>
  new URLSearchParams(
    [...actual.searchParams].filter(([name, value]) => recorded.searchParams.has(name) || !value.includes(REDACTED))
  )

/** A number too long for a double is kept as text, or two ids that differ in their last digit would be one. */
const LONG_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|(-?\d[\d.]{15,}(?:[eE][+-]?\d+)?)/gs

const structureOf = ({ headers }: CassetteRequest, bytes: Uint8Array): unknown => {
  const type = headers["content-type"]
  const buffer = Buffer.from(bytes)
  if (mediaType(type) === "application/x-www-form-urlencoded") return byName(new URLSearchParams(buffer.toString()))
  const text = buffer.toString(Buffer.from(buffer.toString()).equals(buffer) ? "utf8" : "latin1")
  const boundary = /boundary="?([^";]+)/i.exec(type ?? "")?.[1]
  if (boundary !== undefined) return text.split(`--${boundary}`)
  try {
    return JSON.parse(text.replace(LONG_NUMBER, (token, long?: string) => (long ? `"${long}"` : token)))
  } catch {
    return text
  }
}

const structures = new WeakMap<CassetteRequest, unknown>()

export const bodyOf = (request: CassetteRequest, bytes: Uint8Array): unknown => {
  if (!structures.has(request)) structures.set(request, structureOf(request, bytes))
  return structures.get(request)
}

const own = (from: object, name: string): unknown => (Object.hasOwn(from, name) ? Reflect.get(from, name) : undefined)

export const isIgnored = (name: string, { ignore }: MatchOptions): boolean =>
  ignore?.includes(name) === true || SIGNING.test(name)

export const countedHeaders = ({ headers = ["range"] }: MatchOptions): ReadonlyArray<string> =>
  headers.map((name) => name.toLowerCase())

/** A host is in lower case, and so is a mask in it. */
export const maskedOrigin = ({ origin }: URL): string => origin.replaceAll(REDACTED.toLowerCase(), REDACTED)

export const differences = (
  actual: CassetteRequest,
  recorded: CassetteRequest,
  options: MatchOptions,
  scrubber: Scrubber
): ReadonlyArray<Difference> => {
  const found: Array<Difference> = []
  const note = (part: string, was: unknown, is: unknown, weight = 1): void =>
    void found.push({ part, recorded: was, actual: is, weight })

  const compare = (part: string, was: unknown, is: unknown, depth = 0): void => {
    if (was === is || (was === REDACTED && is !== undefined)) return
    if (typeof was === "string" && typeof is === "string" && fits(was, is)) return
    const areAlike = (isRecord(was) && isRecord(is)) || (Array.isArray(was) && Array.isArray(is))
    if (!areAlike || depth > MAX_DEPTH) {
      note(part, was, is)
      return
    }
    for (const name of new Set([...Object.keys(was), ...Object.keys(is)])) {
      if (isIgnored(name, options)) continue
      const [before, now] = [own(was, name), own(is, name)]
      // Another tool's file has its secrets unmasked, and they must neither count nor be shown.
      const isSecret = part === "query" ? scrubber.isSecretParam(name) : scrubber.isSecretField(name)
      const hide = (value: unknown): unknown => (isSecret && typeof value === "string" ? REDACTED : value)
      compare(Array.isArray(was) ? `${part}[${name}]` : `${part}.${name}`, hide(before), hide(now), depth + 1)
    }
  }

  if (recorded.method !== actual.method) note("method", recorded.method, actual.method, 4)
  const [was, is] = [recorded.url, actual.url]
  if (options.origin !== false && !fits(maskedOrigin(was), is.origin)) {
    note("origin", was.origin, is.origin, 4)
  }
  const [before, now] = [was.pathname.split("/"), is.pathname.split("/")]
  const unlike = before.filter((segment, at) => !fits(percentDecoded(segment), percentDecoded(now[at] ?? ""))).length
  const apart = unlike + Math.abs(before.length - now.length)
  if (apart > 0) note("path", was.pathname, is.pathname, 4 + 2 * apart)
  if (options.query !== false) compare("query", byName(was.searchParams), byName(queryOf(is, was)))
  for (const name of countedHeaders(options)) {
    const shown = ({ headers }: CassetteRequest): unknown =>
      headers[name] !== undefined && scrubber.isSecretParam(name) ? REDACTED : headers[name]
    compare(`header ${name}`, shown(recorded), shown(actual))
  }
  if (options.body !== false && recorded.body && actual.body && Buffer.compare(recorded.body, actual.body) !== 0) {
    compare("body", bodyOf(recorded, recorded.body), bodyOf(actual, actual.body))
  }
  if (found.length === 0 && options.when?.(actual, recorded) === false) note("match.when", true, false)
  return found
}
