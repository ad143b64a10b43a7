// The nodes that call a schema's own functions. Each gets the arguments that Effect's parser would give it.
import * as Option from "effect/Option"
import type * as AST from "effect/SchemaAST"
import { is, isMark, MISSING, type Run, type Step, type StepFor, STOP } from "./Step.js"
import { type AnyGetter, taped } from "./tape.js"

const filtersOf = (check: AST.Check<unknown>): ReadonlyArray<AST.Filter<unknown>> =>
  check._tag === "FilterGroup" ? check.checks.flatMap(filtersOf) : [check]

export const checked = (ast: AST.AST, shape: Step): Step => {
  if (ast.checks === undefined) return shape
  const filters = ast.checks.flatMap(filtersOf)
  const isTaped = ast.encoding !== undefined
  return (input, run) => {
    const value = shape(input, run)
    if (isMark(value)) return value
    for (const filter of filters) {
      const issue = filter.run(value, ast, run.options)
      if (isTaped) run.tape.add(filter, issue)
      if (issue) return STOP
    }
    return value
  }
}

export const declaration = (ast: AST.Declaration): Step => {
  let parse: ReturnType<typeof ast.run> | undefined
  return (input, run) =>
    is(MISSING, input) ? input : run.settle((parse ??= ast.run(ast.typeParameters.map(taped)))(input, ast, run.options))
}

const toOption = (value: unknown): Option.Option<unknown> => (is(MISSING, value) ? Option.none() : Option.some(value))

const fromOption = (option: Option.Option<unknown>): unknown => (option._tag === "Some" ? option.value : MISSING)

const transformed = (getter: AnyGetter, input: unknown, run: Run): unknown => {
  switch (getter._tag) {
    case "Passthrough":
      return input
    case "Transform":
      return is(MISSING, input) ? input : run.tape.add(getter, getter.transform(input))
    case "TransformOptional":
      return fromOption(run.tape.add(getter, getter.transform(toOption(input))))
    case "TransformEffect":
      return is(MISSING, input) ? input : run.settle(run.tape.add(getter, getter.transform(input, run.options)))
    case "TransformOptionalEffect": {
      const option = run.settle(run.tape.add(getter, getter.transform(toOption(input), run.options)))
      return is(STOP, option) ? STOP : fromOption(option as Option.Option<unknown>)
    }
  }
}

const linked =
  (from: Step, getter: AnyGetter, to: Step): Step =>
  (input, run) => {
    const { mustCopy } = run
    run.mustCopy = true
    let value = from(input, run)
    if (!is(STOP, value)) value = transformed(getter, value, run)
    if (!is(STOP, value)) value = to(value, run)
    run.mustCopy = mustCopy
    return value
  }

/** The last link is the wire's end. Nothing if one is a middleware, which needs Effect's issues. */
export const encoded = (links: ReadonlyArray<AST.Link>, own: Step, stepFor: StepFor): Step | undefined => {
  let step = own
  for (const { to, transformation } of links) {
    if (transformation._tag === "Middleware") return undefined
    step = linked(stepFor(to), transformation.decode, step)
  }
  return step
}
