// Effect tries a union's members in order, but those with a literal field come first, and only if that field matches.
import * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import { is, type Run, type Step, type StepFor, STOP } from "./Step.js"

type Tag = readonly [key: PropertyKey, text: string]

const encodedLiteral = (ast: AST.AST): AST.Literal | undefined =>
  "from" in ast ? encodedLiteral(ast.from) : ast._tag === "Literal" ? ast : undefined

const firstTag = (parts: ReadonlyArray<AST.OptionalType & { readonly name?: PropertyKey }>): Tag | undefined => {
  for (const [at, { name = at, type, isOptional }] of parts.entries()) {
    const literal = isOptional ? undefined : encodedLiteral(type)
    if (literal) return [name, String(literal.literal)]
  }
  return undefined
}

const tagOf = (ast: AST.AST): Tag | undefined => {
  if (ast._tag === "TypeLiteral") return firstTag(ast.propertySignatures)
  if (ast._tag === "TupleType") return firstTag(ast.elements)
  const surrogate = ast._tag === "Declaration" ? (ast.annotations[AST.SurrogateAnnotationId] as AST.AST) : undefined
  const inner = "from" in ast ? ast.from : ast._tag === "Suspend" ? ast.f() : surrogate
  return inner && tagOf(inner)
}

const firstFit = (ast: AST.AST, members: ReadonlyArray<Step>, input: unknown, run: Run): unknown => {
  let issues: [ParseResult.ParseIssue, ...Array<ParseResult.ParseIssue>] | undefined
  for (const member of members) {
    const value = member(input, run)
    if (!is(STOP, value) || run.issue === undefined) return value
    if (issues) issues.push(run.issue)
    else issues = [run.issue]
  }
  if (issues === undefined) return run.mismatch(ast, input)
  return run.refuse(
    issues.length === 1 && issues[0]._tag === "Type" ? issues[0] : new ParseResult.Composite(ast, input, issues)
  )
}

/** `byEffect` takes a union whose tags overlap or have several names, and explains a tag that no member has. */
export const union = (ast: AST.Union, stepFor: StepFor, byEffect: Step): Step => {
  const tags = ast.types.map(tagOf)
  const untagged = ast.types.filter((_, at) => tags[at] === undefined).map(stepFor)
  const key = tags.find((tag) => tag !== undefined)?.[0]
  if (key === undefined) {
    const literals = new Set<unknown>(ast.types.filter(AST.isLiteral).map(({ literal }) => literal))
    const isEnum = ast.types.every(AST.isLiteral) && !literals.has(NaN)
    return (input, run) => (isEnum && literals.has(input) ? input : firstFit(ast, untagged, input, run))
  }

  const byTag = new Map<string, ReadonlyArray<Step>>()
  for (const [at, member] of ast.types.entries()) {
    const tag = tags[at]
    if (tag === undefined) continue
    if (tag[0] !== key || byTag.has(tag[1])) return byEffect
    byTag.set(tag[1], [stepFor(member), ...untagged])
  }
  return (input, run) => {
    const hasKey = typeof input === "object" && input !== null && Object.hasOwn(input, key)
    const members = hasKey ? byTag.get(String((input as Record<PropertyKey, unknown>)[key])) : undefined
    if (members) return firstFit(ast, members, input, run)
    const start = run.tape.length
    const value = firstFit(ast, untagged, input, run)
    if (!is(STOP, value) || run.issue === undefined) return value
    return run.tape.replay(start, () => byEffect(input, run))
  }
}
