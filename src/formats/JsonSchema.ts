import { Ajv, type AnySchema, type ErrorObject, type Options as AjvOptions, type ValidateFunction } from "ajv"
import { Ajv2019 } from "ajv/dist/2019.js"
import { Ajv2020 } from "ajv/dist/2020.js"
import formats from "ajv-formats"
import * as Either from "effect/Either"
import type * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { InputError, messageOf } from "../rules/InputError.js"
import { childOf, issueAt } from "../runtime/schema/StandardSchema.js"
import { withLinearUniqueItems } from "./uniqueItems.js"

/** Which Ajv compiles the schema. */
export interface Options {
  /** Your own instance, for keywords, formats and the schemas that `$ref` names. Default: a new one, by `$schema`. */
  readonly ajv?: Pick<Ajv, "compile"> | undefined
}

// Not strict: the specification lets a schema carry keywords of its own, and published ones do.
const AJV_OPTIONS: AjvOptions = { strict: false, strictNumbers: true, logger: false, ownProperties: true }

const ajvFor = (schema: unknown): Pick<Ajv, "compile"> => {
  const draft = String(childOf(schema, "$schema"))
  const Draft = draft.includes("draft-07") ? Ajv : draft.includes("2019-09") ? Ajv2019 : Ajv2020
  return withLinearUniqueItems(formats.default(new Draft(AJV_OPTIONS)))
}

const compile = (schema: object | boolean, { ajv }: Options): ValidateFunction => {
  try {
    // Its validator would return a promise, which reads as a pass.
    if (childOf(schema, "$async")) throw new InputError("$async is not supported")
    return (ajv ?? ajvFor(schema)).compile(schema as AnySchema)
  } catch (thrown) {
    throw new InputError(`the JSON Schema cannot be used: ${messageOf(thrown)}`, { cause: thrown })
  }
}

const pathOf = (input: unknown, { instancePath, params }: ErrorObject): ReadonlyArray<string | number> => {
  let parent = input
  const path = instancePath
    .split("/")
    .slice(1)
    .map((step) => {
      const key = Array.isArray(parent) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~")
      parent = childOf(parent, key)
      return key
    })
  const field: unknown = params.missingProperty ?? params.additionalProperty ?? params.unevaluatedProperty
  return typeof field === "string" ? [...path, field] : path
}

/** Of the complaints of `anyOf` the deepest is the most telling: that member matched furthest. */
const issueOf = (input: unknown, errors: ReadonlyArray<ErrorObject>): ParseResult.ParseIssue => {
  const [deepest] = errors
    .map((error) => ({ path: pathOf(input, error), message: error.message }))
    .sort((a, b) => b.path.length - a.path.length)
  return issueAt(input, deepest?.path ?? [], deepest?.message ?? "is invalid")
}

/**
 * A Schema that validates against a JSON Schema, when decoding and encoding. The type `A` is not checked against it.
 * Throws if the JSON Schema does not compile.
 */
export const make = <A = unknown>(schema: object | boolean, options: Options = {}): Schema.Schema<A> => {
  const isValid = compile(schema, options)
  const check = (input: unknown): Either.Either<A, ParseResult.ParseIssue> =>
    isValid(input) ? Either.right(input as A) : Either.left(issueOf(input, isValid.errors ?? []))
  return Schema.declare<A, A, []>([], { decode: () => check, encode: () => check }, { identifier: "JsonSchema" })
}
