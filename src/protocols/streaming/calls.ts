import * as Effect from "effect/Effect"
import { InputError } from "../../rules/InputError.js"
import { withoutValues } from "../../rules/secrets/Redactor.js"
import { type ResponseSchema, isResponseSchema } from "../../runtime/schema/AnySchema.js"
import type { Client } from "../../schemas/Client.js"
import { type CallError, HttpError, UNCHECKED } from "../../schemas/errors.js"
import { callFieldsOf, HttpRequest } from "../../schemas/HttpRequest.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import type { Middleware } from "../../schemas/Options.js"
import * as read from "../../options/read.js"
import { Http } from "../../services/Http.js"
import { clientOf, isClient, wrongClient } from "../client.js"
import { failureIn, refusal } from "../failures.js"

/** Options as they were given. The client checks those that are its own. */
export type Unchecked = Readonly<Record<string, unknown>>

/** A call that a protocol makes, perhaps many times. */
export interface Order {
  readonly client: Client
  readonly method: string
  readonly url: string
  readonly options: Unchecked
}

export const readSchema: read.Reader<ResponseSchema> = (value, name) => {
  if (!isResponseSchema(value)) throw read.wrong(name, "a Schema", value)
  return value
}

/** Takes the body out of options, for a link that is followed with GET. */
export const NO_BODY = { json: undefined, form: undefined, multipart: undefined, body: undefined }

/** What a call with these options would have given. */
export const resultOf = (
  { schema, response: isWhole }: { readonly schema?: ResponseSchema; readonly response?: boolean },
  response: HttpResponse
): Effect.Effect<unknown, CallError> => {
  if (schema === undefined) return Effect.succeed(response)
  const decoded = response.decode(schema) as Effect.Effect<unknown, CallError>
  return isWhole ? Effect.map(decoded, (value) => Object.assign(response, { value })) : decoded
}

/** A string does not count. */
export const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value

const shownUrl = (url: unknown): string => withoutValues(String(url))

/** Fails from inside a call that never leaves, so that the error has the URL as the client would show it. */
const refuse = ({ client, method, url, options }: Order, description: string): Effect.Effect<never, CallError> => {
  const reason = { _tag: "InvalidRequest", description } as const
  const middleware: Middleware = () => (request) =>
    Effect.fail(new HttpError({ ...callFieldsOf(request), transient: false, reason }, UNCHECKED))
  const { baseUrl, path } = options
  return Effect.matchEffect(client.request(method, url, { ...({ baseUrl, path } as object), middleware }), {
    // The client's own middleware may answer in place of a failure.
    onSuccess: (response) => Effect.fail(failureIn(response, reason)),
    // If the client refused the URL first, the option is still to be named.
    onFailure: (error) =>
      Effect.fail(
        error instanceof HttpError && error.reason._tag === "InvalidRequest" && error.reason.description !== description
          ? refusal(method, shownUrl(url), description)
          : error
      )
  })
}

/** An `InputError` from `check` fails with `InvalidRequest`, as a call's wrong option does. */
export const checking = <A>(order: Order, check: () => A): Effect.Effect<A, CallError> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(check())
    } catch (thrown) {
      if (!(thrown instanceof InputError)) throw thrown
      return refuse(order, thrown.message)
    }
  })

/**
 * Takes a protocol's own options out of a call's, and hands both to `plan`. An `InputError`, from a reader or from
 * `plan`, fails with `InvalidRequest`.
 */
export const planCall = <Readers extends Readonly<Record<string, read.Reader<unknown>>>, Plan>(
  method: string,
  url: string | URL,
  given: unknown,
  readers: Readers,
  plan: (own: read.Read<Readers>, order: Order) => Plan
): Effect.Effect<Plan, CallError> => {
  const { client: givenClient, ...all } = read.isRecord(given) ? given : ({} as Unchecked)
  if (givenClient !== undefined && !isClient(givenClient)) {
    const { message } = wrongClient(givenClient)
    // A caller who names a client need not have one in the context.
    return Effect.flatMap(Effect.serviceOption(Http), (http) =>
      http._tag === "Some"
        ? refuse({ client: http.value, method, url: url as string, options: all }, message)
        : Effect.fail(refusal(method, shownUrl(url), message))
    )
  }
  return Effect.flatMap(clientOf(givenClient), (client) =>
    checking({ client, method, url: url as string, options: all }, () => {
      const own: Record<string, unknown> = {}
      const options: Record<string, unknown> = {}
      if (given !== undefined) read.record(given, "options")
      for (const [name, value] of Object.entries(all)) {
        if (value === undefined) continue
        const reader = Object.hasOwn(readers, name) ? readers[name] : undefined
        if (reader) own[name] = reader(value, name)
        // An iterator could be read only by the first call.
        else options[name] = (name === "headers" || name === "query") && isIterable(value) ? [...value] : value
      }
      return plan(own as read.Read<Readers>, { client, method, url: url as string, options })
    })
  )
}

/** A call's `headers`, with `defaults` under them and `overrides` over them. What is malformed is left to the client. */
export const mergeHeaders = (defaults: Unchecked, given: unknown = {}, overrides: Unchecked = {}): unknown => {
  const pairs: unknown = read.isRecord(given) ? Object.entries(given) : given
  if (!Array.isArray(pairs)) return given
  const nameOf = (pair: unknown): string => (Array.isArray(pair) ? String(pair[0]).toLowerCase() : "")
  const kept = (pairs as Array<unknown>).filter((pair) => !Object.hasOwn(overrides, nameOf(pair)))
  const missing = Object.entries(defaults).filter(([name]) => !kept.some((pair) => nameOf(pair) === name))
  return [...missing, ...kept, ...Object.entries(overrides)]
}

const preferJson: Middleware = (next) => (request) =>
  next(
    request.headers.accept === "*/*" ? HttpRequest.setHeader(request, "accept", "application/json, */*;q=0.5") : request
  )

/** Asks for JSON as a call with `schema` does. A default header would replace the client's own `Accept`. */
export const acceptingJson = (options: Unchecked): Unchecked => ({
  ...options,
  middleware: [preferJson, options.middleware ?? []].flat()
})
