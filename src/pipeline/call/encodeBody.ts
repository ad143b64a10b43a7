import * as Redacted from "effect/Redacted"
import { maskedMessage } from "../../decoding/cause.js"
import { InputError, kindOf } from "../../rules/InputError.js"
import { mapParts } from "../../rules/data/mapParts.js"
import { encodeText, isJsonType, mediaType, oneLine } from "../../rules/data/text.js"
import { originOf } from "../../rules/url/url.js"
import { EncodedBody } from "../../schemas/Body.js"
import { codecFor, JSON_TYPE, synchronous } from "../../decoding/Codec.js"
import { callOf } from "../../schemas/HttpRequest.js"
import { type CallRequest } from "../state/RequestState.js"

/** The `Content-Type` that the `headers` options will give the request, unless a function computes it. */
const statedType = (request: CallRequest): string | undefined => {
  const origin = originOf(request.url)
  const nearest = callOf(request).settings.headers.findLast(
    ({ origins, value }) => value.has("content-type") && (origins?.includes(origin) ?? true)
  )
  const stated = nearest?.value.get("content-type")
  // A multipart type is that of the whole body, and not of the part that is being written.
  return typeof stated === "string" && !mediaType(stated).startsWith("multipart/") ? stated : undefined
}

const revealed = (value: unknown, request: CallRequest): unknown =>
  mapParts(value, (part) => {
    if (!Redacted.isRedacted(part)) return part
    const call = callOf(request)
    call.hasSecretBody = true
    EncodedBody.eachSecretIn(part, (secret) => call.redactor.add(secret))
    return Redacted.value(part)
  })

/** The value in the request's content type. Gives nothing where plain JSON is to be written. */
export const encodeByCodec = (
  request: CallRequest,
  value: unknown,
  asked: string | undefined
): { readonly bytes: Uint8Array; readonly contentType: string } | undefined => {
  const { settings, redactor } = callOf(request)
  if (settings.codecs === undefined && asked === undefined) return undefined
  const contentType = statedType(request) ?? asked ?? JSON_TYPE
  const type = mediaType(contentType)
  const own = codecFor(settings.codecs, type, "encode")
  if (own === undefined && !isJsonType(type) && (asked !== undefined || codecFor(settings.codecs, type, "decode"))) {
    throw new InputError(`option "codecs" has no encoder for ${oneLine(type, 80)}`)
  }
  const codec = own ?? codecFor(settings.codecs, JSON_TYPE, "encode")
  if (codec === undefined) return undefined
  try {
    const written: unknown = synchronous(codec.encode?.(revealed(value, request), { contentType }))
    if (typeof written === "string") return { bytes: encodeText(written), contentType }
    // A copy, as encoders reuse their buffer, and a retry sends these bytes again.
    if (written instanceof Uint8Array) return { bytes: new Uint8Array(written), contentType }
    throw new InputError(`its codec returned ${kindOf(written)}, not text or bytes`)
  } catch (thrown) {
    const why = oneLine(maskedMessage(thrown, redactor), 200)
    throw new InputError(`the body cannot be written as ${oneLine(type, 80)}: ${why}`, { cause: thrown })
  }
}
