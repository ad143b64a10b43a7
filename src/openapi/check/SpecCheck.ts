/** Finds where a client or a server has drifted from its spec, at the call where it happens. */
import * as Effect from "effect/Effect"
import { InputError, messageOf } from "../../rules/InputError.js"
import { formatPath } from "../../rules/data/json.js"
import { mediaType, oneLine } from "../../rules/data/text.js"
import { HttpError, withResponse } from "../../schemas/errors.js"
import { callFieldsOf, callOf, type HttpRequest } from "../../schemas/HttpRequest.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import type { Middleware } from "../../schemas/Options.js"
import { ResponseValue } from "../../schemas/ResponseValue.js"
import { isObject } from "../document.js"
import type { Spec } from "../Spec.js"
import { partsOf } from "./bodies.js"
import { Contract } from "./Contract.js"
import { finding, type Finding, type Inspection } from "./Inspection.js"
import { checkRequest, checkResponse } from "./messages.js"
import { type Match, Routes } from "./Routes.js"
import { Validator } from "./Validator.js"

/** What a violation does: it fails the call, is reported while the call continues, or is not checked. */
export type Mode = "fail" | "warn" | "off"

/** One violation of the spec. It holds no value from the request or the response. */
export interface Violation {
  readonly side: "request" | "response"
  readonly method: string
  /** Without query values or anything `Redacted`. */
  readonly url: string
  /** Such as `GET /pets/{id}`. Missing if the spec has none for the request. */
  readonly operation: string | undefined
  readonly status: number | undefined
  /** Such as `body: tags[0].name is required`. */
  readonly message: string
}

/** What is checked, and what a violation does. */
export interface Options {
  /** For requests and responses alike. Default: `"fail"`. */
  readonly mode?: Mode | undefined
  /** Default: `mode`. */
  readonly requests?: Mode | undefined
  /** Default: `mode`. */
  readonly responses?: Mode | undefined
  /** For a request that matches no operation. Default: `requests`. */
  readonly undocumented?: Mode | undefined
  /** Replaces the spec's servers. Calls to other origins then pass unchecked. */
  readonly baseUrl?: string | URL | undefined
  /** Receives each violation, in place of the warning in the log. */
  readonly onViolation?: ((violation: Violation) => Effect.Effect<void> | void) | undefined
}

const MODES: ReadonlyArray<unknown> = ["fail", "warn", "off", undefined]

const checkOptions = (spec: Spec, { baseUrl, onViolation, ...modes }: Options): void => {
  if (!isObject((spec as Partial<Spec> | undefined)?.document))
    throw new InputError("SpecCheck: the spec must come from loadSpec")
  for (const [name, mode] of Object.entries(modes)) {
    if (!["mode", "requests", "responses", "undocumented"].includes(name))
      throw new InputError(`SpecCheck: unknown option "${name}"`)
    if (!MODES.includes(mode)) throw new InputError(`SpecCheck: ${name} must be "fail", "warn" or "off"`)
  }
  if (baseUrl !== undefined && !/^https?:$/.test(URL.parse(baseUrl)?.protocol ?? "")) {
    throw new InputError("SpecCheck: baseUrl must be an http: or https: URL")
  }
  if (onViolation !== undefined && typeof onViolation !== "function")
    throw new InputError("SpecCheck: onViolation must be a function")
}

const sentence = ({ part, path, description }: Finding): string =>
  path.length === 0 ? `${part} ${description}` : `${part}: ${oneLine(formatPath(path), 120)} ${description}`

/** Gateways answer these, in their own formats. Failing on them would hide an outage behind a `Decode` error. */
const isOutage = (status: number): boolean => status >= 500 || status === 408 || status === 429

const logViolation = ({ side, method, url, message }: Violation): Effect.Effect<void> =>
  Effect.logWarning(`${method} ${url}: the ${side} breaks the spec: ${message}`)

const failure = (
  request: HttpRequest,
  findings: ReadonlyArray<Finding>,
  response: HttpResponse | undefined
): Effect.Effect<never, HttpError> => {
  const fields = { ...callFieldsOf(request), transient: false }
  const description = `the ${response === undefined ? "request" : "response"} breaks the spec: ${findings.slice(0, 5).map(sentence).join("; ")}`
  if (response === undefined) {
    return Effect.fail(new HttpError({ ...fields, reason: { _tag: "InvalidRequest", description } }))
  }
  const path = findings.find(({ part }) => part === "body")?.path ?? []
  const reason = { _tag: "Decode", path, excerpt: "", description } as const
  const { evict, open } = ResponseValue.copy(response).notes
  const error = new HttpError({ ...fields, status: response.status, reason })
  return Effect.zipRight(evict?.() ?? Effect.void, Effect.fail(withResponse(error, open ? undefined : response)))
}

/**
 * A middleware that checks each call against a spec. A bad request fails with `InvalidRequest` and is not sent; a bad
 * response fails with `Decode`. An invalid option throws.
 *
 * It checks parameters and response headers in every `style`, the status, the content type, and JSON, form, multipart
 * and text bodies. A request must leave out `readOnly` properties, and a response `writeOnly` ones. Cookies and
 * credentials are added after a middleware, so they are not required. Messages name the place and the rule, never a
 * value.
 */
export const middleware = (spec: Spec, options: Options = {}): Middleware => {
  checkOptions(spec, options)
  const { mode = "fail", requests = mode, responses = mode, undocumented = requests, onViolation } = options
  const base = options.baseUrl === undefined ? undefined : new URL(options.baseUrl)
  const contract = new Contract(spec.document)
  const routes = new Routes(contract, base?.pathname.replace(/\/$/, ""))
  const validators = { request: new Validator(contract, "readOnly"), response: new Validator(contract, "writeOnly") }

  const report = (violation: Violation): Effect.Effect<void> =>
    onViolation === undefined
      ? logViolation(violation)
      : Effect.suspend(() => {
          const result = onViolation(violation)
          return Effect.isEffect(result) ? result : Effect.void
        }).pipe(
          Effect.catchAllDefect((defect) => Effect.logWarning(`SpecCheck: onViolation threw: ${messageOf(defect)}`))
        )

  const judge = (
    mode: Mode,
    { request, match, response }: { request: HttpRequest; match?: Match; response?: HttpResponse },
    inspect: (inspection: Inspection) => ReadonlyArray<Finding>
  ): Effect.Effect<void, HttpError> => {
    if (mode === "off") return Effect.void
    const side = response === undefined ? "request" : "response"
    const operation = match?.operation.name
    let findings: ReadonlyArray<Finding>
    try {
      findings = inspect({ contract, validator: validators[side], redactor: callOf(request).redactor })
    } catch (error) {
      // A schema that is its own branch, or that the validator cannot compile, is no fault of the call.
      return Effect.logWarning(
        `SpecCheck: cannot check the ${side} of ${oneLine(`${operation ?? ""}: ${messageOf(error)}`, 300)}`
      )
    }
    if (findings.length === 0) return Effect.void
    const { method, url } = callFieldsOf(request)
    const violations = findings.map((one): Violation => ({
      side,
      method,
      url,
      operation,
      status: response?.status,
      message: sentence(one)
    }))
    const reported = Effect.forEach(mode === "fail" && onViolation === undefined ? [] : violations, report, {
      discard: true
    })
    return mode === "fail" ? Effect.zipRight(reported, failure(request, findings, response)) : reported
  }

  return (next) => (request) =>
    Effect.gen(function* () {
      if (base !== undefined && request.url.origin !== base.origin) return yield* next(request)
      const match = routes.find(request.method, request.url)
      if (match === undefined) {
        yield* judge(undocumented, { request }, () => finding("no operation", "has this method and path"))
        return yield* next(request)
      }
      const {
        body,
        headers: { "content-type": type = "" }
      } = request
      const hasParts = requests !== "off" && body._tag === "Bytes" && mediaType(type) === "multipart/form-data"
      const parts = hasParts ? yield* Effect.promise(() => partsOf(body.bytes, type)) : undefined
      yield* judge(requests, { request, match }, (inspection) => checkRequest(inspection, match, request, parts))
      const response = yield* next(request)
      const severity = responses === "fail" && isOutage(response.status) ? "warn" : responses
      yield* judge(severity, { request, match, response }, (inspection) =>
        checkResponse(inspection, match.operation, request, response)
      )
      return response
    })
}
