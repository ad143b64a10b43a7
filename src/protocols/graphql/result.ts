import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { isJsonType, mediaType } from "../../rules/data/text.js"
import { type ResponseSchema, decoderOf } from "../../runtime/schema/AnySchema.js"
import { decodeValue } from "../../decoding/decodeBody.js"
import { HttpError } from "../../schemas/errors.js"
import type { ResponseHead } from "../../schemas/HttpResponse.js"
import { valueBehind } from "../../schemas/ResponseValue.js"
import { isRecord } from "../../options/read.js"
import { callFieldsIn, failureIn, undecodable } from "../failures.js"
import { tryJson } from "../streaming/decode.js"
import { GraphQLError, type Issue } from "./GraphQLError.js"

export const GRAPHQL_TYPE = "application/graphql-response+json"

/** What `partial: true` returns: the data, with the errors of the fields that failed. */
export interface Result<Data, Detail = never> {
  readonly data: Data
  readonly errors: ReadonlyArray<Issue<Detail>>
  readonly extensions: Readonly<Record<string, unknown>>
}

interface Reading {
  readonly schema?: ResponseSchema
  readonly errorSchema?: ResponseSchema
  readonly partial?: boolean
}

export type Failure = GraphQLError<unknown, unknown>

const isPath = Schema.is(Schema.Array(Schema.Union(Schema.String, Schema.Number)))
const areLocations = Schema.is(Schema.Array(Schema.Struct({ line: Schema.Number, column: Schema.Number })))

// A codec may have read bigints.
const toJson = (value: unknown): string =>
  JSON.stringify(value ?? null, (_, item: unknown) => (typeof item === "bigint" ? String(item) : item))

const errorsOf = (body: unknown): ReadonlyArray<unknown> => (isRecord(body) ? [body.errors ?? []].flat() : [])

/** An error that breaks the specification is still an error, so whatever is missing is filled in. */
const issueOf = (error: unknown, errorSchema: ResponseSchema | undefined): Effect.Effect<Issue<unknown>> => {
  const { message, path, locations, extensions } = isRecord(error)
    ? error
    : ({ message: error } as Record<string, unknown>)
  const issue = {
    message: typeof message === "string" ? message : "an error with no message",
    path: isPath(path) ? path : [],
    locations: areLocations(locations) ? locations : [],
    extensions: isRecord(extensions) ? extensions : {},
    detail: undefined
  }
  if (errorSchema === undefined) return Effect.succeed(issue)
  return Effect.suspend(() => decoderOf(errorSchema)(issue.extensions)).pipe(
    Effect.match({ onSuccess: (detail) => ({ ...issue, detail }), onFailure: () => issue }),
    Effect.catchAllDefect(() => Effect.succeed(issue))
  )
}

const decodeData = (
  response: ResponseHead,
  data: unknown,
  schema: ResponseSchema | undefined
): Effect.Effect<unknown, HttpError> =>
  schema === undefined
    ? Effect.succeed(data)
    : Effect.mapError(decodeValue(valueBehind(response), schema, data), (error) =>
        error.reason._tag === "Decode"
          ? failureIn(response, { ...error.reason, path: ["data", ...error.reason.path] }, false, error.cause)
          : error
      )

/** Turns one GraphQL response into the call's value or its failure. */
export const readResult = (
  response: ResponseHead,
  body: unknown,
  { schema, errorSchema, partial }: Reading
): Effect.Effect<unknown, HttpError | Failure> =>
  Effect.gen(function* () {
    const { redactor, callFields } = valueBehind(response)
    const { data, extensions } = isRecord(body) ? body : ({} as Record<string, unknown>)
    const masked = JSON.parse(toJson(errorsOf(body)), (name, value) => redactor.field(name, value)) as Array<unknown>
    const errors = yield* Effect.forEach(masked, (error) => issueOf(error, errorSchema))
    const shaped = (value: unknown): unknown =>
      partial ? { data: value, errors, extensions: isRecord(extensions) ? extensions : {} } : value

    const [first, ...more] = errors
    if (first === undefined) {
      if (isRecord(data)) return shaped(yield* decodeData(response, data, schema))
      return yield* undecodable(response, 'expected a GraphQL response, with "data" or "errors"', toJson(body))
    }
    // Data that does not fit is most likely so because of the errors, which are then the better failure.
    const usable = isRecord(data) ? yield* Effect.option(decodeData(response, data, schema)) : Option.none()
    if (partial && Option.isSome(usable)) return shaped(usable.value)
    return yield* new GraphQLError(
      { ...callFields, status: response.status, errors: [first, ...more] },
      Option.getOrUndefined(usable)
    )
  })

/** Servers refuse a bad document or bad variables with a 4xx. Any other status stays an `HttpError`. */
export const readRefusal = <E>(error: E, { errorSchema }: Reading): Effect.Effect<never, E | Failure> => {
  if (!(error instanceof HttpError) || error.reason._tag !== "Status" || error.transient) return Effect.fail(error)
  const { status, headers, body } = error.reason
  const type = mediaType(headers["content-type"])
  // A gateway's JSON may have "errors" too.
  if (type !== GRAPHQL_TYPE && !(isJsonType(type) && (status === 400 || status === 422))) return Effect.fail(error)
  const issues = Effect.forEach(errorsOf(Option.getOrUndefined(tryJson(body))), (each) => issueOf(each, errorSchema))
  return Effect.flatMap(issues, ([first, ...more]) =>
    Effect.fail(first ? new GraphQLError({ ...callFieldsIn(error), status, errors: [first, ...more] }) : error)
  )
}
