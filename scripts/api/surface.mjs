// Finds what a user of the package can reach in dist/*.d.ts: every export, and every type that those mention.
import { existsSync, readFileSync } from "node:fs"
import { join, resolve, sep } from "node:path"
import ts from "typescript"

/** The entry points of package.json as `{ name, file }`. The root's `browser` condition counts as one. */
export const entryPoints = (root) =>
  Object.entries(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).exports).flatMap(([path, target]) => [
    ...(target.types ? [{ name: path === "." ? "index" : path.slice(2), file: resolve(root, target.types) }] : []),
    ...(target.browser?.types ? [{ name: "browser", file: resolve(root, target.browser.types) }] : [])
  ])

const isStatement = (node) =>
  ts.isVariableDeclaration(node) ||
  ts.isFunctionDeclaration(node) ||
  ts.isClassDeclaration(node) ||
  ts.isInterfaceDeclaration(node) ||
  ts.isTypeAliasDeclaration(node) ||
  ts.isEnumDeclaration(node) ||
  ts.isModuleDeclaration(node)

export const isPrivate = (node) =>
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0 ||
  (node.name && ts.isPrivateIdentifier(node.name))

/** The name by which a node refers to a declaration elsewhere, if it does. */
const referenceOf = (node) => {
  if (ts.isTypeReferenceNode(node)) return node.typeName
  if (ts.isTypeQueryNode(node)) return node.exprName
  if (ts.isExpressionWithTypeArguments(node) || ts.isComputedPropertyName(node)) return node.expression
  if (ts.isImportTypeNode(node)) return node.qualifier ?? node.argument.literal
}

export class Surface {
  /** Symbol to the first name under which some entry point exports it. */
  #exported = new Map()

  constructor(root) {
    const points = entryPoints(root)
    const unbuilt = points.find(({ file }) => !existsSync(file))
    if (unbuilt) throw new Error(`${unbuilt.file} is missing: run npm run build`)
    this.dist = resolve(root, "dist")
    this.program = ts.createProgram(
      points.map(({ file }) => file),
      { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, strict: true, types: ["node"], noEmit: true }
    )
    this.checker = this.program.getTypeChecker()
    this.entries = points.map(({ name, file }) => ({
      name,
      exports: this.#exportsOf(this.checker.getSymbolAtLocation(this.program.getSourceFile(file)), "")
    }))
    for (const { name: entry, exports } of this.entries) {
      for (const { name, symbol } of exports) {
        if (!this.#exported.has(symbol)) this.#exported.set(symbol, { entry, name })
      }
    }
  }

  /** `{ name, symbol, alias, typeOnly, isNamespace }` for each export, and for each member of an exported namespace. */
  #exportsOf(module, prefix) {
    return this.checker
      .getExportsOfModule(module)
      .toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((alias) => {
        const symbol = this.#resolve(alias)
        const name = prefix + alias.name
        const isNamespace = symbol.declarations?.some(ts.isSourceFile) ?? false
        const typeOnly = alias.declarations.some(ts.isTypeOnlyExportDeclaration)
        const members = isNamespace ? this.#exportsOf(symbol, `${name}.`) : []
        return [{ name, symbol, alias, typeOnly, isNamespace }, ...members]
      })
  }

  #resolve(symbol) {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol
  }

  /** `{ entry, name }`, or nothing for a symbol that no entry point exports. */
  exportOf(symbol) {
    return this.#exported.get(symbol)
  }

  /** Whether a node is in this package's declarations. */
  holds(node) {
    return resolve(node.getSourceFile().fileName).startsWith(this.dist + sep)
  }

  isOurs(symbol) {
    return symbol.declarations?.some((node) => this.holds(node)) ?? false
  }

  /** The references in a declaration, in order: `{ node, name, symbol }`. Type parameters are left out. */
  references(declaration) {
    const found = []
    const add = (node, name) => {
      const alias = this.checker.getSymbolAtLocation(name)
      const symbol = alias && this.#resolve(alias)
      const isDeclaration = symbol?.declarations?.some((at) => isStatement(at) || ts.isSourceFile(at))
      // `typeof Thing.field` refers to `Thing`.
      if (!isDeclaration && (name.left ?? name.expression)) add(node, name.left ?? name.expression)
      else if (isDeclaration || !symbol?.declarations) found.push({ node, name, symbol })
    }
    const visit = (node) => {
      if (isPrivate(node)) return
      const name = referenceOf(node)
      if (name && name.text !== "const") add(node, name)
      ts.forEachChild(node, visit)
    }
    visit(declaration)
    return found
  }

  /** Our symbols that these mention, however indirectly, and that no entry point exports. In order of discovery. */
  unexported(symbols) {
    const seen = new Set()
    const visit = (from) => {
      for (const { symbol } of from.declarations.flatMap((node) => this.references(node))) {
        if (!symbol || seen.has(symbol) || !this.isOurs(symbol) || this.exportOf(symbol)) continue
        seen.add(symbol)
        visit(symbol)
      }
    }
    symbols.forEach(visit)
    return [...seen]
  }
}
