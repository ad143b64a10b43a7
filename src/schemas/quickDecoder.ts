// Effect's parser allocates several objects for each field, to be ready for an error or an effect, and takes longer
// than `JSON.parse`. This walks the structs, arrays and primitives that make up most of a document with none of that.
import type * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import { isRecord } from "./settings/read.js"

export type Parser = (input: unknown) => Effect.Effect<unknown, ParseResult.ParseIssue>

const UNSURE = Symbol()

/** Gives what Effect's parser would, or `UNSURE`. */
type Step = (input: unknown) => unknown

const PRIMITIVES: Partial<Record<AST.AST["_tag"], Step>> = {
  StringKeyword: (input) => (typeof input === "string" ? input : UNSURE),
  NumberKeyword: (input) => (typeof input === "number" ? input : UNSURE),
  BooleanKeyword: (input) => (typeof input === "boolean" ? input : UNSURE)
}

interface Field {
  readonly name: PropertyKey
  readonly isOptional: boolean
  readonly step: Step
}

type Struct = Record<PropertyKey, unknown>

const hasJust = (input: Struct, fields: ReadonlyArray<Field>): boolean => {
  let count = 0
  for (const name in input) if (fields[count++]?.name !== name) return false
  return count === fields.length && Object.getPrototypeOf(input) === Object.prototype
}

/** An object with just the fields, in their order, is copied only if one of them changes. */
const checkInPlace = (input: Struct, fields: ReadonlyArray<Field>): unknown => {
  let output = input
  let count = 0
  for (const name in input) {
    const given = input[name]
    const value = fields[count++]?.step(given)
    if (value === UNSURE) return UNSURE
    if (Object.is(value, given)) continue
    if (output === input) output = { ...input }
    output[name] = value
  }
  return output
}

const pick = (input: Struct, fields: ReadonlyArray<Field>): unknown => {
  const output: Struct = {}
  for (const { name, isOptional, step } of fields) {
    if (isOptional && !Object.hasOwn(input, name)) continue
    const value = step(input[name])
    if (value === UNSURE) return UNSURE
    output[name] = value
  }
  return output
}

const struct =
  (fields: ReadonlyArray<Field>): Step =>
  (input) => {
    if (!isRecord(input)) return UNSURE
    return hasJust(input, fields) ? checkInPlace(input, fields) : pick(input, fields)
  }

const array =
  (item: Step): Step =>
  (input) => {
    if (!Array.isArray(input)) return UNSURE
    let output: Array<unknown> = input
    for (let at = 0; at < input.length; at++) {
      const value = item(input[at])
      if (value === UNSURE) return UNSURE
      if (Object.is(value, input[at])) continue
      if (output === input) output = input.slice()
      output[at] = value
    }
    return output
  }

const isPlain = ({ annotations }: AST.AST): boolean =>
  !(AST.ParseOptionsAnnotationId in annotations || AST.DecodingFallbackAnnotationId in annotations)

/** The one value that a member of a union stands for, in a list, or an empty list. */
const constantOf = (ast: AST.AST): ReadonlyArray<unknown> => {
  if (!isPlain(ast)) return []
  return ast._tag === "Literal" ? [ast.literal] : ast._tag === "UndefinedKeyword" ? [undefined] : []
}

/** Nothing for a node that is left to Effect. */
const stepFor = (ast: AST.AST, delegate: (ast: AST.AST) => Step): Step | undefined => {
  const inner = (part: AST.AST): Step => stepFor(part, delegate) ?? delegate(part)
  if (!isPlain(ast)) return undefined
  if (ast._tag === "TypeLiteral" && ast.indexSignatures.length === 0 && ast.propertySignatures.length > 0) {
    return struct(ast.propertySignatures.map(({ name, isOptional, type }) => ({ name, isOptional, step: inner(type) })))
  }
  if (ast._tag === "TupleType" && ast.elements.length === 0 && ast.rest.length === 1 && ast.rest[0]) {
    return array(inner(ast.rest[0].type))
  }
  if (ast._tag !== "Union") return PRIMITIVES[ast._tag]

  // Constants and one other member, as in `NullOr` and `optional`. Neither can change what the other accepts.
  const constants = ast.types.flatMap(constantOf)
  const [other, ...more] = ast.types.filter((member) => constantOf(member).length === 0)
  const step = other === undefined ? () => UNSURE : more.length === 0 ? stepFor(other, delegate) : undefined
  return step && ((input) => (constants.some((constant) => constant === input) ? input : step(input)))
}

/**
 * `parserOf(ast)`, only faster. It never judges an input wrong: Effect's parser reads that again, and names the fault.
 * A schema that turns out to run effects is left to Effect from then on.
 */
export const quickDecoder = (ast: AST.AST, parserOf: (ast: AST.AST) => Parser): Parser => {
  const whole = parserOf(ast)
  let quick = stepFor(ast, (part) => {
    const parse = parserOf(part)
    return (input) => {
      const result = parse(input)
      if (Either.isEither(result)) return Either.isRight(result) ? result.right : UNSURE
      quick = undefined
      return UNSURE
    }
  })
  return (input) => {
    const value = quick === undefined ? UNSURE : quick(input)
    return value === UNSURE ? whole(input) : Either.right(value)
  }
}
