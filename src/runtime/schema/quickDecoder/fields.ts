// A struct with renamed fields or defaults. Effect makes it in three steps: it decodes the fields, changes some, and
// checks the result. Here the fields wait in a list meanwhile, and only one object is made.
import { identity } from "effect/Function"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { isRecord } from "../../../rules/data/records.js"
import { ABSENT, fieldsOf, readField } from "./containers.js"
import { is, isOrdinary, isPrimitive, type Run, type Step, type StepFor, STOP } from "./Step.js"

type Parts = ReadonlyArray<{ readonly type: AST.AST }>

const partsOf = (ast: AST.AST): Parts | undefined => {
  if (ast._tag === "TypeLiteral") return [...ast.propertySignatures, ...ast.indexSignatures]
  return ast._tag === "TupleType" ? [...ast.elements, ...ast.rest] : undefined
}

const isDate = (ast: AST.AST): boolean =>
  ast._tag === "Declaration" && ast.decodeUnknown === (Schema.DateFromSelf.ast as AST.Declaration).decodeUnknown

/** Whether whatever `first` gives would pass `second` unchanged. */
const implies = (first: AST.AST, second: AST.AST): boolean => {
  if (!isOrdinary(first) || !isOrdinary(second)) return false
  if (first._tag === "Transformation") return implies(first.to, second)
  if (first._tag === "Refinement")
    return second._tag === "Refinement" && first.filter === second.filter && implies(first.from, second.from)
  // A value that one member has trimmed may then suit an earlier one.
  if (first._tag === "Union" && first.types.filter((member) => !isPrimitive(member)).length > 1) return false
  if (first !== second || isDate(first)) return isDate(first) && isDate(second)
  const parts = first._tag === "Union" ? first.types : partsOf(first)?.map(({ type }) => type)
  return parts ? parts.every((part) => implies(part, part)) : isPrimitive(first)
}

const isPlainStruct = (ast: AST.AST): ast is AST.TypeLiteral =>
  ast._tag === "TypeLiteral" && isOrdinary(ast) && ast.indexSignatures.length === 0 && ast.propertySignatures.length > 0

const changed = (change: AST.PropertySignatureTransformation, old: unknown, run: Run): unknown => {
  const value: Option.Option<unknown> = change.decode(is(ABSENT, old) ? Option.none() : Option.some(old))
  return run.tape.add(change, value)._tag === "Some" ? Option.getOrUndefined(value) : ABSENT
}

/** Nothing if either side is more than a struct. */
export const changedFields = (
  ast: AST.Transformation,
  { propertySignatureTransformations }: AST.TypeLiteralTransformation,
  stepFor: StepFor
): Step | undefined => {
  const { from, to } = ast
  if (!isPlainStruct(from) || !isPlainStruct(to)) return undefined
  const given = fieldsOf(from, stepFor)
  const names = given.map(({ name }) => name)
  const slotOf = (name: PropertyKey): number => (names.includes(name) ? names.indexOf(name) : names.push(name) - 1)
  const changes = propertySignatureTransformations.map((change) => ({
    change,
    source: slotOf(change.from),
    target: slotOf(change.to)
  }))
  /** The schema that has given each slot's value, unless a function has had a say since. */
  const decodedAs = given.map(({ signature }): AST.AST | undefined => signature.type)
  const written = new Set(given.keys())
  for (const { change, source, target } of changes) {
    const moved = decodedAs[source]
    decodedAs[source] = undefined
    written.delete(source)
    // If its field is absent, a slot keeps what it had.
    decodedAs[target] = change.decode === identity && !written.has(target) ? moved : undefined
    written.add(target)
  }
  const wanted = fieldsOf(to, stepFor).map(({ name, signature, step, isOptional }) => {
    const slot = slotOf(name)
    const decoded = decodedAs[slot]
    return { name, slot, step, isOptional, isChecked: decoded !== undefined && implies(decoded, signature.type) }
  })
  const none = names.map((): unknown => ABSENT)

  return (input, run) => {
    if (!isRecord(input)) {
      run.mismatch(from, input)
      return run.stopIn(ast, "Encoded", input)
    }
    const values = none.slice()
    const { mustCopy } = run
    run.mustCopy = true
    let slot = 0
    for (const field of given) if (is(STOP, (values[slot++] = readField(from, input, field, run)))) break
    run.mustCopy = mustCopy
    if (is(STOP, values[slot - 1])) return run.stopIn(ast, "Encoded", input)
    for (const { change, source, target } of changes) {
      const value = change.decode === identity ? values[source] : changed(change, values[source], run)
      values[source] = ABSENT
      if (!is(ABSENT, value)) values[target] = value
    }
    const output: Record<PropertyKey, unknown> = {}
    for (const { name, slot, step, isOptional, isChecked } of wanted) {
      let value = values[slot]
      if (is(ABSENT, value) && isOptional) continue
      // Whatever is amiss here is rare, and Effect's parser explains it.
      if (is(ABSENT, value) || (!isChecked && is(STOP, (value = step(value, run))))) return run.giveUp()
      output[name] = value
    }
    return output
  }
}
