import type { HeaderRecord } from "../http/headers.js"
import { decimal } from "../retry/retryAfter.js"
import { decodeText } from "../data/text.js"
import { percentDecoded } from "../url/url.js"

/** What a vendor counts apart, besides callers: language models, or Discord's channels, guilds and webhooks. */
export type Split = "model" | "channel"

/** Which of a server's quotas a response tells of. */
export interface QuotaScope {
  readonly label: string
  /** If not, the label is only its limit, which another quota may have too. */
  readonly isNamed: boolean
  readonly limit?: number | undefined
  readonly split?: Split | undefined
}

const LONGEST_NAME = 100
const PER_MODEL = /^(?:anthropic-ratelimit-|x-ratelimit-\w+-(?:requests|(?:project-)?tokens)$)/
const API_KEY = /(?:api|access|auth|private|subscription|functions)[-_]?(?:key|token)/i
/** These differ for each request of one caller. */
const PER_REQUEST = /signature|nonce|hmac|dpop|idempotency|request-id/i

export const readScope = (headers: HeaderRecord): QuotaScope => {
  const bucket = headers["x-ratelimit-bucket"]
  const name = (bucket ?? headers["x-ratelimit-resource"])?.slice(0, LONGEST_NAME)
  if (name) return { label: name, isNamed: true, split: bucket === undefined ? undefined : "channel" }
  if (Object.keys(headers).some((field) => PER_MODEL.test(field))) return { label: "", isNamed: true, split: "model" }
  const limit = headers["ratelimit-limit"] ?? headers["x-ratelimit-limit"] ?? headers["x-rate-limit-limit"]
  const policy = headers.ratelimit?.match(/"[^"]*"|limit=\d+/g)?.join()
  return { label: (policy ?? limit ?? "").slice(0, LONGEST_NAME), isNamed: false, limit: decimal(limit) }
}

/** The `model` of a JSON body, or `""`. */
export const modelIn = (bytes: Uint8Array): string => {
  try {
    const { model } = JSON.parse(decodeText(bytes, undefined)) as { readonly model?: unknown }
    return typeof model === "string" ? model.slice(0, LONGEST_NAME) : ""
  } catch {
    return ""
  }
}

export const channelIn = (path: string): string => /\/(?:channels|guilds|webhooks)\/(\d{1,30})/.exec(path)?.[1] ?? ""

/** The API keys and `secrets` in a request's headers, query and `path`, which tell its caller from others. */
export const callerMarks = (
  headers: HeaderRecord,
  url: URL,
  path: string,
  secrets: ReadonlyArray<string>
): ReadonlyArray<string> => {
  const marks: Array<string> = []
  const known = secrets.length > 0 ? new Set(secrets) : undefined
  const note = (value: string, name: string): void => {
    if (name === "authorization" || name === "cookie") return
    if ((API_KEY.test(name) || known?.has(value)) && !PER_REQUEST.test(name)) marks.push(value)
  }
  for (const name in headers) note(headers[name] ?? "", name)
  const { search } = url
  // Parsing a query takes longer than all the rest.
  const mayMark = /[%+]/.test(search) || API_KEY.test(search) || secrets.some((secret) => search.includes(secret))
  if (search !== "" && mayMark) url.searchParams.forEach(note)
  if (secrets.length > 0) {
    const plainPath = percentDecoded(path)
    for (const secret of secrets) if (plainPath.includes(secret)) marks.push(secret)
  }
  return marks.sort()
}
