// The twin of quickDecoder.ts. This one only finds the value. If there is none, or it takes an effect, Effect's parser
// starts again, and gets the results of the transformations that have run from a tape.
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import type { Issue } from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"
import { array, struct } from "./quickSteps/containers.js"
import { is, isMark, MISSING, mismatch, Run, type Step, STOP } from "./quickSteps/Step.js"
import { changed, taped } from "./quickSteps/tape.js"
import { checked, declaration, encoded } from "./quickSteps/transformations.js"
import { union } from "./quickSteps/unions.js"

export type Parser = (input: unknown) => Effect.Effect<unknown, Issue>

const effectParser = (ast: AST.AST) => SchemaParser.decodeUnknownEffect(Schema.make<Schema.Codec<unknown>>(ast))

/** A large API has thousands of schemas, and a program meets few of them. */
const onFirstUse = (make: () => Step): Step => {
  let step: Step | undefined
  return (input, run) => (step ??= make())(input, run)
}

/** For a node apart from its checks and encoding. Nothing if it is of a kind that is left to Effect. */
const shapeOf = (ast: AST.AST): Step | undefined => {
  if ("encodingChecks" in ast && ast.encodingChecks) return undefined
  switch (ast._tag) {
    case "String":
      return (input) => (typeof input === "string" ? input : mismatch(input))
    case "Number":
      return (input) => (typeof input === "number" ? input : mismatch(input))
    case "Boolean":
      return (input) => (typeof input === "boolean" ? input : mismatch(input))
    case "Null":
      return (input) => (input === null ? input : mismatch(input))
    case "Undefined":
      return (input) => (input === undefined ? input : mismatch(input))
    case "Literal":
      return (input) => (input === ast.literal ? input : mismatch(input))
    case "Unknown":
    case "Any":
      return (input) => input
    case "Objects":
      return struct(ast, stepFor)
    case "Arrays":
      return array(ast, stepFor)
    case "Declaration":
      return declaration(ast)
    case "Union":
      return ast.options?.mode === "oneOf" ? undefined : onFirstUse(() => union(ast, stepFor))
    case "Suspend":
      return onFirstUse(() => stepFor(ast.thunk()))
    default:
      return undefined
  }
}

/** A union or an encoding may leave a field out, which Effect's parser reports as a failure when it has just that part. */
const byEffect = (ast: AST.AST): Step => {
  const parse = effectParser(ast)
  return (input, run) => {
    if (is(MISSING, input)) return ast.encoding ? run.giveUp() : input
    const value = run.settle(parse(input, run.options))
    return is(STOP, value) && (ast.encoding || ast._tag === "Union") ? run.giveUp() : value
  }
}

const makeStep = (ast: AST.AST): Step => {
  const shape = shapeOf(ast)
  const own = shape ? checked(ast, shape) : onFirstUse(() => byEffect(changed(taped(ast), { encoding: undefined })))
  return ast.encoding ? (encoded(ast.encoding, own, stepFor) ?? onFirstUse(() => byEffect(taped(ast)))) : own
}

/** An API's schemas share their parts, and one such as `Schema.Array(User)` is often made anew for each call. */
const steps = new WeakMap<AST.AST, Step>()

const stepFor = (ast: AST.AST): Step => {
  let step = steps.get(ast)
  if (step === undefined) steps.set(ast, (step = makeStep(ast)))
  return step
}

/** `parserOf(ast)`, only faster, for a value from `JSON.parse`, parts of which it may hand back. */
export const quickDecoder = (ast: AST.AST, parserOf: (ast: AST.AST) => Parser): Parser => {
  const step = stepFor(ast)
  return (input) => {
    const run = new Run()
    const value = step(input, run)
    if (!isMark(value)) {
      run.tape.clear()
      return Effect.succeed(value)
    }
    if (run.tape.isEmpty) return parserOf(ast)(input)
    run.tape.rewind()
    return effectParser(taped(ast))(input, run.options)
  }
}
