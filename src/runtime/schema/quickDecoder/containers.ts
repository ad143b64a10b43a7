// Structs, records and arrays. What `JSON.parse` made is handed back as it is, unless a part of it changes.
import * as ParseResult from "effect/ParseResult"
import type * as AST from "effect/SchemaAST"
import { isRecord } from "../../../rules/data/records.js"
import { is, isPlain, type PlainType, plainTypeOf, type Run, type Step, type StepFor, STOP } from "./Step.js"

interface Field {
  readonly name: PropertyKey
  readonly signature: AST.PropertySignature
  readonly step: Step
  readonly plain: PlainType
  readonly isOptional: boolean
}

type Struct = Record<PropertyKey, unknown>

const hasJust = (input: Struct, fields: ReadonlyArray<Field>): boolean => {
  let count = 0
  for (const name in input) if (fields[count++]?.name !== name) return false
  return count === fields.length && Object.getPrototypeOf(input) === Object.prototype
}

/** For an object with just the fields, in their order. */
const checkInPlace = (ast: AST.AST, input: Struct, fields: ReadonlyArray<Field>, run: Run): unknown => {
  let output = input
  let count = 0
  for (const name in input) {
    const given = input[name]
    const field = fields[count++]
    if (isPlain(given, field?.plain)) continue
    const value = field?.step(given, run)
    if (is(STOP, value)) return run.stopAt(ast, input, name)
    if (Object.is(value, given)) continue
    if (output === input) output = { ...input }
    output[name] = value
  }
  return output
}

export const ABSENT = Symbol()

export const readField = (ast: AST.AST, input: Struct, field: Field, run: Run): unknown => {
  const { name } = field
  if (field.isOptional && !Object.hasOwn(input, name)) return ABSENT
  const given = input[name]
  const value = isPlain(given, field.plain) ? given : field.step(given, run)
  if (!is(STOP, value)) return value
  if (!Object.hasOwn(input, name)) run.issue &&= new ParseResult.Missing(field.signature)
  return run.stopAt(ast, input, name)
}

const pick = (ast: AST.AST, input: Struct, fields: ReadonlyArray<Field>, run: Run): unknown => {
  const output: Struct = {}
  for (const field of fields) {
    const value = readField(ast, input, field, run)
    if (is(STOP, value)) return STOP
    if (!is(ABSENT, value)) output[field.name] = value
  }
  return output
}

export const fieldsOf = (ast: AST.TypeLiteral, stepFor: StepFor): ReadonlyArray<Field> =>
  ast.propertySignatures.map((each) => ({
    name: each.name,
    signature: each,
    step: stepFor(each.type),
    plain: plainTypeOf(each.type),
    isOptional: each.isOptional
  }))

export const struct = (ast: AST.TypeLiteral, stepFor: StepFor): Step => {
  const fields = fieldsOf(ast, stepFor)
  return (input, run) => {
    if (!isRecord(input)) return run.mismatch(ast, input)
    return (!run.mustCopy && hasJust(input, fields) ? checkInPlace : pick)(ast, input, fields, run)
  }
}

export const record =
  (ast: AST.AST, item: Step): Step =>
  (input, run) => {
    if (!isRecord(input)) return run.mismatch(ast, input)
    const output: Struct = {}
    for (const key of Object.keys(input)) {
      const value = item(input[key], run)
      if (is(STOP, value)) return run.stopAt(ast, input, key)
      output[key] = value
    }
    return output
  }

export const array =
  (ast: AST.AST, item: Step, plain: PlainType): Step =>
  (input, run) => {
    if (!Array.isArray(input)) return run.mismatch(ast, input)
    let output: Array<unknown> = run.mustCopy ? input.slice() : input
    for (let at = 0; at < input.length; at++) {
      if (isPlain(input[at], plain)) continue
      const value = item(input[at], run)
      if (is(STOP, value)) return run.stopAt(ast, input, at)
      if (output === input) {
        if (Object.is(value, input[at])) continue
        output = input.slice()
      }
      output[at] = value
    }
    return output
  }
