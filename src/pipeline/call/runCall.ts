import * as Effect from "effect/Effect"
import { InputError } from "../../rules/InputError.js"
import { oneLine } from "../../rules/data/text.js"
import { ServerLink } from "../../rules/url/ServerLink.js"
import { withoutUserInfo } from "../../rules/url/userInfo.js"
import { isResponseSchema, type ResponseSchema } from "../../runtime/schema/AnySchema.js"
import { EMPTY_BODY } from "../../schemas/Body.js"
import { acceptFor } from "../../decoding/Codec.js"
import { decodeBody } from "../../decoding/decodeBody.js"
import { type CallError, restamp } from "../../schemas/errors.js"
import { callOf, RequestValue } from "../../schemas/HttpRequest.js"
import { type ResponseValue } from "../../schemas/ResponseValue.js"
import type { TracedCall } from "../../services/HttpTracer.js"
import { type RawOptions, readCallOptions } from "../../options/callOptions.js"
import { pathOfTemplate } from "../../rules/routes/pathIds.js"
import type { Call } from "../state/Call.js"
import { invalid, refusingBadInput } from "../failures.js"
import type { Services } from "../state/Services.js"
import { type CallRequest, type Handler, type Outcome, RequestState } from "../state/RequestState.js"
import { isLive } from "../../runtime/clock.js"
import { giveWay } from "../../runtime/fiber.js"
import { flatMapNow } from "../../runtime/instant.js"
import { guard } from "../waiting/guard.js"
import { traceCall } from "../tracing.js"
import { addHeaders, startRequest } from "./buildRequest.js"
import { keepBoundary, withMultipart } from "./multipartBody.js"
import { takeContentLength, withBody } from "./requestBody.js"
import { isAccepted, rejection } from "./result.js"

export interface CallInput {
  readonly method: unknown
  readonly target: unknown
  readonly options: RawOptions
}

export interface Started {
  readonly request: CallRequest
  /** With a schema, the response carries the decoded body as `value`. */
  readonly outcome: Outcome
}

const MOST_BATCHED_BYTES = 64 * 1024

const textOf = (value: unknown): string => (typeof value === "string" || value instanceof URL ? String(value) : "")

/** A server's link is a concrete path, so it goes by the template of the call that began its series. */
const templateOf = (target: unknown): string =>
  pathOfTemplate(textOf(target instanceof ServerLink ? target.first : target))

const describe = (call: Call, request: CallRequest, { target, options }: CallInput): TracedCall => ({
  method: request.method,
  name: typeof options.name === "string" ? options.name : undefined,
  template: options.path === undefined ? undefined : templateOf(target),
  tags: call.settings.tags
})

/** A call whose request could not be built. Its error shows the URL as it was given. */
const refused = (call: Call, { method, target }: CallInput, error: InputError): Started => {
  const given = textOf(target)
  const [shownMethod, url] = [oneLine(textOf(method), 20), URL.canParse(given) ? given : "invalid:"]
  const fields = { headers: {}, body: EMPTY_BODY, attempt: 0, deadline: call.deadline, tags: call.settings.tags }
  const request = new RequestValue(
    { ...fields, method: shownMethod, url: new URL(url) },
    new RequestState(call, undefined, undefined)
  )
  const shownUrl = oneLine(call.redactor.url(withoutUserInfo(given).replace(/\{[?&][^{}]*\}/g, "")), 200)
  return { request, outcome: Effect.fail(restamp(invalid(request, error.message), { url: shownUrl })) }
}

const decode = (request: CallRequest, response: ResponseValue, schema: ResponseSchema): Outcome => {
  const decoded = decodeBody<CallError>(response, schema, (decoding) =>
    guard(request, "the response's schema", decoding)
  )
  return flatMapNow(response.evictingOnFailure(decoded), (value) => {
    response.value = value
    return Effect.succeed(response)
  })
}

/**
 * Responses that were read together are decoded together, before any of their callers goes on, which keeps the decoder
 * in the processor's caches. Large ones should not all be held at once.
 */
const isDecodedInBatch = ({ timer }: Call, { bytes }: ResponseValue): boolean =>
  timer.calls > 1 && bytes.length <= MOST_BATCHED_BYTES && isLive(timer.clock)

const finish = (request: CallRequest, response: ResponseValue, schema: unknown): Outcome => {
  const call = callOf(request)
  response.notes.settings = call.settings
  if (!isAccepted(call.settings, response)) return rejection(request, response)
  if (!isResponseSchema(schema)) return Effect.succeed(response)
  if (!isDecodedInBatch(call, response)) return decode(request, response, schema)
  const decoded = Effect.flatMap(giveWay, () => decode(request, response, schema))
  return Effect.flatMap(decoded, () => Effect.flatMap(giveWay, () => Effect.succeed(response)))
}

/** The outermost stages: span, build the request, and at the end status, `errors` and schema. */
export const startCall = (
  services: Services,
  pipeline: Handler<CallRequest>,
  call: Call,
  order: CallInput,
  wrongOption: InputError | undefined
): Started => {
  const { options } = order
  let started: Started
  try {
    if (wrongOption) throw wrongOption
    call.onProgress = readCallOptions(options, call.isStream).onProgress
    const request = startRequest(call, order.method, order.target, options)
    const isMultipart = options.multipart !== undefined
    const accept = acceptFor(call.isStream ? undefined : call.settings.codecs, options.schema !== undefined)
    const send = (): Outcome =>
      (isMultipart ? withMultipart : withBody)(request, options, services.platform, ({ body, contentType }) => {
        request.body = body
        addHeaders(request, services.platform, contentType, accept)
        if (isMultipart) keepBoundary(request, contentType)
        takeContentLength(request)
        return Effect.flatMap(pipeline(request), (response) => finish(request, response, options.schema))
      })
    started = { request, outcome: Effect.suspend(() => refusingBadInput(request, send)) }
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown
    started = refused(call, order, thrown)
  }
  const { request, outcome } = started
  if (services.tracers.length === 0) return started
  return { request, outcome: traceCall(services.tracers, describe(call, request, order), request, outcome) }
}
