// Writes an entry point's types as text that changes only when they do: no comments, no paths, names in order.
import { format, resolveConfig } from "prettier"
import ts from "typescript"
import { isPrivate } from "./surface.mjs"

const HEADER = "// Written by `npm run api`. A type that is not exported has a name that starts with `$`.\n\n"

const printer = ts.createPrinter({ removeComments: true })

/** `effect/Effect`, for a symbol that is declared in that module of another package. */
const moduleOf = (symbol) => {
  const path = symbol.declarations[0].getSourceFile().fileName.split("/node_modules/").at(-1)
  const [, name, file] = /^((?:@[^/]+\/)?[^/]+)\/.*?([^/]+)\.d\.[cm]?ts$/.exec(path)
  return /^@?effect4?\b/.test(name) ? `${name.replace("effect4", "effect")}/${file}` : name
}

/** Gives the name by which the report knows a symbol, whatever the source has imported it as. */
const namer = (surface, hidden) => {
  const taken = new Map()
  const names = new Map(
    hidden.map((symbol) => {
      const count = (taken.get(symbol.name) ?? 0) + 1
      taken.set(symbol.name, count)
      return [symbol, `$${symbol.name}${count > 1 ? `$${count}` : ""}`]
    })
  )
  return (symbol) => {
    if (surface.isOurs(symbol)) return names.get(symbol) ?? surface.exportOf(symbol).name
    const qualified = surface.checker.getFullyQualifiedName(symbol)
    if (!qualified.startsWith('"')) return qualified.replace(/^global\./, "")
    // The import's own form is not valid after `extends`, so a package's name is written as an identifier.
    return qualified.replace(/^"[^"]*"/, moduleOf(symbol).replace("@", "").replace(/\W/g, "_"))
  }
}

const sortedBy = (items, keyOf) =>
  items
    .map((item) => [keyOf(item), item])
    .sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0))
    .map(([, item]) => item)

/** The order in which the compiler writes an inferred union or object depends on unrelated code. Overloads keep theirs. */
const inOrder = (node, print) => {
  const { factory } = ts
  const members = () => sortedBy(node.members, ({ name }) => (name ? print(name) : ""))
  const isAbsence = (text) => text === "null" || text === "undefined"
  if (ts.isUnionTypeNode(node)) {
    const types = node.types.map((type) => [print(type), type])
    return factory.createUnionTypeNode(sortedBy(types, ([text]) => `${isAbsence(text)}${text}`).map(([, type]) => type))
  }
  if (ts.isTypeLiteralNode(node)) return factory.createTypeLiteralNode(members())
  if (ts.isInterfaceDeclaration(node))
    return factory.createInterfaceDeclaration(
      node.modifiers,
      node.name,
      node.typeParameters,
      node.heritageClauses,
      members()
    )
  if (ts.isClassDeclaration(node))
    return factory.createClassDeclaration(
      node.modifiers,
      node.name,
      node.typeParameters,
      node.heritageClauses,
      members()
    )
  return node
}

const printDeclaration = (surface, declaration, ownName, nameOf) => {
  const references = surface.references(declaration).filter(({ symbol }) => symbol?.declarations)
  const renamed = new Map(references.map(({ name, symbol }) => [name, ts.factory.createIdentifier(nameOf(symbol))]))
  renamed.set(declaration.name, ts.factory.createIdentifier(ownName))
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, declaration.getSourceFile())
  const visit = (node) => {
    if (renamed.has(node)) return renamed.get(node)
    if (node.kind === ts.SyntaxKind.ExportKeyword || node.kind === ts.SyntaxKind.DeclareKeyword) return undefined
    // `#private` stays, as it makes a class nominal.
    if (isPrivate(node) && !ts.isPrivateIdentifier(node.name ?? node)) return undefined
    if (ts.isImportTypeNode(node) && renamed.has(node.qualifier)) {
      const create = node.isTypeOf ? ts.factory.createTypeQueryNode : ts.factory.createTypeReferenceNode
      return create(renamed.get(node.qualifier), node.typeArguments?.map(visit))
    }
    return inOrder(ts.visitEachChild(node, visit, undefined), print)
  }
  const text = print(visit(declaration))
  return ts.isVariableDeclaration(declaration) ? `const ${text}` : text
}

/** The report of one entry point. What an earlier one also exports is only named. */
export const reportOf = async (surface, entry, file) => {
  const isOwn = ({ name, symbol }) => {
    const first = surface.exportOf(symbol)
    return first.entry === entry.name && first.name === name
  }
  const own = entry.exports.filter((item) => !item.isNamespace && isOwn(item))
  const hidden = surface.unexported(own.map(({ symbol }) => symbol))
  const nameOf = namer(surface, hidden)
  const print = (symbol, name, prefix) =>
    symbol.declarations.map((node) => prefix + printDeclaration(surface, node, name, nameOf)).join("\n")

  const printExport = (item) => {
    const name = item.name.split(".").at(-1)
    if (!isOwn(item)) {
      const first = surface.exportOf(item.symbol)
      const names = first.name === name ? name : `${first.name} as ${name}`
      const exported = `${item.typeOnly ? "type " : ""}{ ${names} } from "./${first.entry}"`
      return first.name.includes(".") ? `export import ${name} = ${first.name}` : `export ${exported}`
    }
    if (item.isNamespace) return `export namespace ${name} {\n${membersOf(`${item.name}.`)}\n}`
    const isValueHidden = item.typeOnly && item.symbol.flags & ts.SymbolFlags.Value
    return `${isValueHidden ? "// Only the type is exported.\n" : ""}${print(item.symbol, name, "export ")}`
  }
  const membersOf = (prefix) =>
    entry.exports
      .filter(({ name }) => name.startsWith(prefix) && !name.slice(prefix.length).includes("."))
      .map(printExport)
      .join("\n\n")

  const rest = sortedBy(hidden, nameOf).map((symbol) => print(symbol, nameOf(symbol), "declare "))
  const text = HEADER + [membersOf(""), ...rest].join("\n\n").replace(/( from "[^"]*"\n)\n(?=.* from ")/g, "$1")
  return format(text, { ...(await resolveConfig(file)), filepath: file })
}
