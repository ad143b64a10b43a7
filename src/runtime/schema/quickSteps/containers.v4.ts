// Structs, records and arrays. What `JSON.parse` made is handed back as it is, unless a part of it changes.
import * as AST from "effect/SchemaAST"
import { is, isMark, mismatch, MISSING, type Run, type Step, type StepFor, STOP } from "./Step.js"

type PlainType = AST.AST["_tag"] | undefined

const plainTypeOf = (ast: AST.AST): PlainType => (ast.checks || ast.encoding ? undefined : ast._tag)

/** Whether a node of this type takes the value as it is. To ask costs less than to call its step. */
const isPlain = (value: unknown, type: PlainType): boolean =>
  type === "String" ? typeof value === "string" : type === "Number" && typeof value === "number"

interface Field {
  readonly name: PropertyKey
  readonly step: Step
  readonly plain: PlainType
  readonly isOptional: boolean
}

type Struct = Record<PropertyKey, unknown>

const isStruct = (value: unknown): value is Struct =>
  typeof value === "object" && value !== null && !Array.isArray(value)

/** Effect reads such a field only if it is the object's own. */
export const isBuiltIn = (name: PropertyKey): boolean => name === "__proto__" || name in Object.prototype

const hasJust = (input: Struct, fields: ReadonlyArray<Field>): boolean => {
  let count = 0
  for (const name in input) if (fields[count++]?.name !== name) return false
  return count === fields.length
}

/** For an object with just the fields, in their order. */
const checkInPlace = (input: Struct, fields: ReadonlyArray<Field>, run: Run): unknown => {
  let output = input
  let count = 0
  for (const name in input) {
    const given = input[name]
    const field = fields[count++] as Field
    if (isPlain(given, field.plain)) continue
    const value = field.step(given, run)
    if (Object.is(value, given)) continue
    if (is(STOP, value) || (is(MISSING, value) && !field.isOptional)) return STOP
    if (output === input) output = { ...input }
    if (is(MISSING, value)) delete output[name]
    else output[name] = value
  }
  return output
}

const pick = (input: Struct, fields: ReadonlyArray<Field>, run: Run): Struct | typeof STOP => {
  const output: Struct = {}
  for (const { name, step, plain, isOptional } of fields) {
    const given = input[name]
    const value = isPlain(given, plain) ? given : step(given === undefined && !(name in input) ? MISSING : given, run)
    if (!isMark(value)) output[name] = value
    else if (value === STOP || !isOptional) return STOP
  }
  return output
}

/** The rest's schema must also take the named fields, but they keep their own values. */
const withRest = (fields: ReadonlyArray<Field>, rest: Step): Step => {
  const named = new Set(fields.map(({ name }) => (typeof name === "number" ? String(name) : name)))
  return (input, run) => {
    if (!isStruct(input)) return mismatch(input)
    const output = pick(input, fields, run)
    if (is(STOP, output)) return STOP
    for (const key of Object.keys(input)) {
      if (key === "__proto__") return run.giveUp()
      const value = rest(input[key], run)
      if (is(STOP, value)) return STOP
      if (!is(MISSING, value) && !named.has(key)) output[key] = value
    }
    return output
  }
}

export const struct = ({ propertySignatures, indexSignatures }: AST.Objects, stepFor: StepFor): Step | undefined => {
  const [index, ...more] = indexSignatures
  const isKnown = index ? more.length === 0 && plainTypeOf(index.parameter) === "String" : propertySignatures.length > 0
  if (!isKnown || propertySignatures.some(({ name }) => isBuiltIn(name))) return undefined
  const fields = propertySignatures.map(({ name, type }) => ({
    name,
    step: stepFor(type),
    plain: plainTypeOf(type),
    isOptional: AST.isOptional(type)
  }))
  if (index) return withRest(fields, stepFor(index.type))
  return (input, run) => {
    if (!isStruct(input)) return mismatch(input)
    const canKeep = !run.mustCopy && hasJust(input, fields) && Object.getPrototypeOf(input) === Object.prototype
    return canKeep ? checkInPlace(input, fields, run) : pick(input, fields, run)
  }
}

export const array = ({ elements, rest: [type, ...more] }: AST.Arrays, stepFor: StepFor): Step | undefined => {
  if (type === undefined || elements.length + more.length > 0) return undefined
  const [item, plain] = [stepFor(type), plainTypeOf(type)]
  return (input, run) => {
    if (!Array.isArray(input)) return mismatch(input)
    let output: Array<unknown> = run.mustCopy ? [...input] : input
    for (let at = 0; at < input.length; at++) {
      const given: unknown = input[at]
      if (isPlain(given, plain)) continue
      const value = item(given, run)
      if (isMark(value)) return value === STOP ? STOP : run.giveUp()
      if (output === input) {
        if (Object.is(value, given)) continue
        output = input.slice()
      }
      output[at] = value
    }
    return output
  }
}
