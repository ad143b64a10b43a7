import * as Clock from "effect/Clock"
import type * as Config from "effect/Config"
import * as Data from "effect/Data"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import { unambiguousUrl } from "../../../rules/auth/awsPath.js"
import { checkedHeaders, isToken } from "../../../rules/http/headers.js"
import { InputError, messageOf } from "../../../rules/InputError.js"
import { strictEscape } from "../../../rules/url/strictEscape.js"
import { isHttp, parseUrl } from "../../../rules/url/url.js"
import * as read from "../../../options/read.js"
import { attempt, attemptPromise } from "../../common/attempt.js"
import type { Secret } from "../secretCredential.js"
import { keyReaders, keySource, type Provider } from "./keys.js"
import type { KeyOptions, ServiceOptions } from "./options.js"
import { audienceOf, audienceReaders, CONTENT_HASH, signQuery, UNSIGNED_PAYLOAD } from "./signing.js"

/** An invalid option, or credentials that could not be obtained. */
export class PresignError extends Data.TaggedError("PresignError")<{ readonly message: string }> {}

/** Who signs, and what the URL then allows. */
export type PresignOptions<R = never> = KeyOptions<Secret<R>, Secret<R>, Secret<R>, Provider<R>> &
  ServiceOptions<string | Config.Config<string>> & {
    /** Default: `"GET"`. */
    readonly method?: string | undefined
    /** From 1 second to 7 days. Default: 15 minutes. */
    readonly expiresIn?: DurationInput | undefined
    /** Headers that whoever uses the URL must send, with these values. */
    readonly headers?: Readonly<Record<string, string | undefined>> | undefined
  }

const WEEK_SECONDS = 7 * 24 * 3600
const SIGNATURE_PARAM = /^X-Amz-(?:Algorithm|Credential|Date|Expires|SignedHeaders|Signature|Security-Token)(?:=|$)/i

const readOptions = read.fields({
  ...keyReaders,
  ...audienceReaders,
  method: (value, name): string => {
    if (typeof value === "string" && isToken(value)) return value.toUpperCase()
    throw read.wrong(name, "an HTTP method", value)
  },
  expiresIn: (value, name): number => {
    const seconds = Math.floor(read.duration(value, name) / 1000)
    if (seconds >= 1 && seconds <= WEEK_SECONDS) return seconds
    throw new InputError(`option "${name}" must be from 1 second to 7 days`)
  },
  headers: (value, name) => checkedHeaders(read.record(value, name))
})

/** Without an earlier signature, so that a presigned URL can be signed again. */
const unsignedUrl = (target: string | URL): URL => {
  const url = parseUrl(String(target), "the URL")
  if (!isHttp(url)) throw new InputError("the URL must start with https:// or http://")
  const pairs = url.search.slice(1).split("&")
  url.search = pairs.filter((pair) => !SIGNATURE_PARAM.test(pair)).join("&")
  return url
}

/** A URL that lets anyone who has it make one kind of request until it expires. That makes it a secret. */
export const presign = <R = never>(
  target: string | URL,
  options: PresignOptions<R>
): Effect.Effect<Redacted.Redacted, PresignError, R> =>
  Effect.gen(function* () {
    const region = Effect.isEffect(options.region) ? yield* options.region : options.region
    const { given, audience, source, url } = yield* attempt(() => {
      const given = readOptions({ ...options, region }, "presign")
      const audience = audienceOf(given, "presign")
      return {
        given,
        audience,
        source: keySource(given, "presign"),
        url: unambiguousUrl(unsignedUrl(target), audience)
      }
    })
    const keys = yield* source
    const now = yield* Clock.currentTimeMillis
    const headers = { host: url.host, ...(audience.isS3 && { [CONTENT_HASH]: UNSIGNED_PAYLOAD }), ...given.headers }
    const request = { method: given.method ?? "GET", path: url.pathname, query: url.searchParams, headers }
    const added = yield* attemptPromise(() => signQuery(request, audience, keys, now, given.expiresIn ?? 900))
    const pairs = added.map(([name, value]) => `${name}=${strictEscape(value)}`)
    url.search = [url.search.slice(1), ...pairs].filter(Boolean).join("&")
    return Redacted.make(url.href)
  }).pipe(Effect.mapError((error) => new PresignError({ message: `could not presign a URL: ${messageOf(error)}` })))
