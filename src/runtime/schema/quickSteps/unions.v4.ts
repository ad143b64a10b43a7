// Effect tries a union's members in order. It skips one with literal fields, unless some match and none differs.
import { identity } from "effect/Function"
import * as AST from "effect/SchemaAST"
import { isBuiltIn } from "./containers.js"
import { is, mismatch, MISSING, type Step, type StepFor, STOP } from "./Step.js"

interface Tag {
  readonly key: PropertyKey
  readonly literal: unknown
}

/** The node that meets the input first, as far as Effect looks. */
const outermost = (ast: AST.AST): AST.AST => {
  const isHidden = ast.encoding?.some(
    ({ transformation: { decode } }) => typeof decode === "function" && decode !== identity
  )
  if (isHidden || ast._tag === "Suspend") return AST.unknown
  const link = ast.encoding?.at(-1)
  return link ? outermost(link.to) : ast
}

const tagAt = (key: PropertyKey, type: AST.AST): ReadonlyArray<Tag> => {
  const ast = outermost(type)
  if (AST.isOptional(ast)) return []
  if (ast._tag === "UniqueSymbol") return [{ key, literal: ast.symbol }]
  return ast._tag === "Literal" ? [{ key, literal: ast.literal }] : []
}

const tagsOf = (member: AST.AST): ReadonlyArray<Tag> => {
  const ast = outermost(member)
  if (ast._tag === "Objects") return ast.propertySignatures.flatMap(({ name, type }) => tagAt(name, type))
  if (ast._tag === "Arrays") return ast.elements.flatMap((type, at) => tagAt(at, type))
  if (ast._tag === "Declaration") return (ast.annotations?.["~sentinels"] as ReadonlyArray<Tag> | undefined) ?? []
  const [first = [], ...others] = ast._tag === "Union" ? ast.types.map(tagsOf) : []
  return first.filter(({ key, literal }) =>
    others.every((tags) => tags.some((tag) => tag.key === key && tag.literal === literal))
  )
}

const suits = (input: unknown, tags: ReadonlyArray<Tag>): boolean => {
  if ((typeof input !== "object" && typeof input !== "function") || input === null) return false
  let hasMatch = false
  for (const { key, literal } of tags) {
    if ((input as Record<PropertyKey, unknown>)[key] === literal) hasMatch = true
    else if (Object.hasOwn(input, key) || (key in input && !isBuiltIn(key))) return false
  }
  return hasMatch
}

export const union = ({ types }: AST.Union, stepFor: StepFor): Step => {
  const literals = types.flatMap((ast) => (ast._tag === "Literal" && !ast.checks && !ast.encoding ? [ast.literal] : []))
  if (literals.length === types.length) {
    const known = new Set<unknown>(literals)
    return (input) => (known.has(input) ? input : mismatch(input))
  }
  const members = types.map((type) => ({ step: stepFor(type), tags: tagsOf(type) }))
  return (input, run) => {
    if (is(MISSING, input)) return input
    for (const { step, tags } of members) {
      if (tags.length > 0 && !suits(input, tags)) continue
      const value = step(input, run)
      if (!is(STOP, value) || run.hasGivenUp) return value
    }
    return STOP
  }
}
