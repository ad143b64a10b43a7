// What must not be true of the public types.
import { relative } from "node:path"
import ts from "typescript"
import { isPrivate } from "./surface.mjs"

const hasComment = (node) =>
  ts.getJSDocCommentsAndTags(node).some((doc) => ts.getTextOfJSDocComment(doc.comment)?.trim())

const sourceOf = (surface, node) =>
  `src/${relative(surface.dist, node.getSourceFile().fileName).replace(/\.d\.ts$/, ".ts")}`

/** `_tag`, and a field such as `query?: undefined` that only rules out another. `BodyOptions` spells it `Others`. */
const explainsItself = (member) =>
  member.name.getText() === "_tag" || ["undefined", "Others"].includes(member.type?.getText())

/** The members of a class or of an object such as `Reply`, and the fields of an options type, inherited ones too. */
const membersOf = ({ checker }, { name, symbol }) => {
  const isOptions = name.endsWith("Options")
  const [value] = symbol.declarations.filter((node) => ts.isClassDeclaration(node) || ts.isVariableDeclaration(node))
  if (!isOptions) return (value?.members ?? value?.type?.members ?? []).filter((node) => node.name)
  const type = checker.getDeclaredTypeOfSymbol(symbol)
  const fields = (type.isUnion() ? type.types : [type]).flatMap((form) => checker.getPropertiesOfType(form))
  return fields.flatMap((field) => field.declarations ?? [])
}

/** A member, and those of the object types that are written in its own, as in `window: { size }`. */
const withNested = (member) => {
  const nested = (type) =>
    ts.isUnionTypeNode(type)
      ? type.types.flatMap(nested)
      : ts.isTypeLiteralNode(type)
        ? type.members.flatMap(withNested)
        : []
  return member.name ? [member, ...(ts.isPropertySignature(member) && member.type ? nested(member.type) : [])] : []
}

function* undocumented(surface, exports) {
  const seen = new Set()
  for (const item of exports) {
    const { name, symbol, alias, isNamespace, typeOnly } = item
    // An editor shows a namespace's comment only from `export { /** … */ Name }`.
    const declarations = isNamespace
      ? alias.declarations
      : symbol.declarations.filter((node) => !(typeOnly && ts.isVariableDeclaration(node)))
    const members = isNamespace ? [] : membersOf(surface, item).flatMap(withNested)
    const subjects = [
      ...declarations.map((node) => [node, name]),
      ...members
        .filter((node) => !isPrivate(node) && !explainsItself(node))
        .map((node) => [node, `${name}.${node.name.getText()}`])
    ]
    for (const [node, subject] of subjects) {
      if (seen.has(node) || !surface.holds(node)) continue
      seen.add(node)
      if (!hasComment(node)) yield `${sourceOf(surface, node)}: ${subject} has no doc comment`
    }
  }
}

/** The base of a `Data.TaggedError` is `new <A extends Record<string, any>>(…)`, which is Effect's and binds no user. */
const isEffectsOwn = (node, symbol) =>
  symbol.name.endsWith("_base") && ts.findAncestor(node, ts.isTypeParameterDeclaration) !== undefined

function* untyped(surface, symbols) {
  for (const symbol of symbols) {
    for (const declaration of symbol.declarations) {
      const isAny = (node) =>
        node.kind === ts.SyntaxKind.AnyKeyword ? !isEffectsOwn(node, symbol) : ts.forEachChild(node, isAny)
      // A name that stands for `any`, as one from another package can, is no better.
      const isAliasOfAny = ({ node }) =>
        ts.isTypeNode(node) &&
        !ts.isExpressionWithTypeArguments(node) &&
        surface.checker.getTypeFromTypeNode(node).flags & ts.TypeFlags.Any
      if (isAny(declaration) || surface.references(declaration).some(isAliasOfAny))
        yield `${sourceOf(surface, declaration)}: ${symbol.name} has any in its type`
    }
  }
}

/** Leaving out an internal member can break a declaration that names it, for users without `skipLibCheck`. */
function* broken(surface) {
  for (const file of surface.program.getSourceFiles().filter((node) => surface.holds(node))) {
    for (const { messageText } of surface.program.getSemanticDiagnostics(file))
      yield `${sourceOf(surface, file)}: in its declarations: ${ts.flattenDiagnosticMessageText(messageText, " ")}`
  }
}

/** One line for each name with no doc comment, each `any`, and each declaration that does not compile. */
export const faultsOf = (surface) => {
  const exports = surface.entries.flatMap((entry) => entry.exports)
  const symbols = new Set(exports.filter(({ isNamespace }) => !isNamespace).map(({ symbol }) => symbol))
  const reachable = [...symbols, ...surface.unexported([...symbols])]
  return [...undocumented(surface, exports), ...untyped(surface, reachable), ...broken(surface)]
}
