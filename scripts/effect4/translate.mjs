// Rewrites one source file from Effect 3's names to Effect 4's. Lines keep their numbers, so errors point into src/.
import { dirname, join, relative } from "node:path"
import MagicString from "magic-string"
import ts from "typescript"
import { moved, parse } from "./seam.mjs"

/** Members of Effect's own objects. They are renamed wherever they occur, so nothing of ours may have these names. */
const MEMBERS = new Map(
  Object.entries({
    unsafeMap: "mapUnsafe",
    unsafeOpen: "openUnsafe",
    unsafeClose: "closeUnsafe",
    unsafeCurrentTimeMillis: "currentTimeMillisUnsafe",
    unsafeCurrentTimeNanos: "currentTimeNanosUnsafe",
    currentContext: "context",
    getFiberRef: "getRef"
  })
)

const isEffectImport = (node) => ts.isImportDeclaration(node) && /^@?effect\//.test(node.moduleSpecifier.text)

const partsOf = (node) => {
  if (ts.isPropertyAccessExpression(node)) return [node.expression, node.name]
  return ts.isQualifiedName(node) ? [node.left, node.right] : []
}

/** `file` is relative to `folder`. Gives the code, and adds a line to `faults` for each name that Effect 4 lacks. */
export const translate = (folder, file, seam, faults) => {
  const source = parse(join(folder, file))
  const code = new MagicString(source.text)
  const put = (node, text) => {
    const lines = node.getText().split("\n").length
    code.overwrite(node.getStart(), node.end, text + (ts.isImportDeclaration(node) ? "\n".repeat(lines - 1) : ""))
  }

  const resolve = (id, node) => {
    try {
      const { from, adapter, name } = seam.resolve(id, node.text)
      return [from ?? `./${relative(dirname(file), adapter)}`.replace("./../", "../"), name]
    } catch ({ message }) {
      faults.push(`src/${file}:${source.getLineAndCharacterOfPosition(node.getStart()).line + 1}: ${message}`)
      return [id, node.text]
    }
  }

  /** By local name. One namespace may come from several modules in Effect 4, so its import is written last. */
  const namespaces = new Map()
  for (const statement of source.statements.filter(isEffectImport)) {
    const id = statement.moduleSpecifier.text
    const { namedBindings, isTypeOnly } = statement.importClause
    const start = isTypeOnly ? "import type" : "import"
    if (ts.isNamespaceImport(namedBindings)) {
      namespaces.set(namedBindings.name.text, { id, start, statement, imports: new Set() })
      continue
    }
    const imports = namedBindings.elements.map(({ name, propertyName = name, isTypeOnly: isType }) => {
      const [from, renamed] = resolve(id, propertyName)
      const binding = renamed === name.text ? renamed : `${renamed} as ${name.text}`
      return `${isType ? "import type" : start} { ${binding} } from "${from}"`
    })
    put(statement, imports.join("; "))
  }

  const words = new Set(source.text.match(/\w+/g))
  /** The declarations show these names, so a module goes by its own wherever it can, and the seam by none. */
  const reference = (namespace, local, isType, from, name) => {
    if (from.startsWith(".")) {
      const alias = `${local}${isType ? "_" : "$"}${name}`
      const type = isType && namespace.start === "import" ? "type " : ""
      namespace.imports.add(`${type}{ ${name} as ${alias} } from "${from}"`)
      return alias
    }
    const module = from.split("/").at(-1)
    const other = namespaces.get(module)
    const isUsable = other && moved(other.id) === from && (other.start === "import" || namespace.start !== "import")
    const isOwn = from === moved(namespace.id)
    const alias = isOwn ? local : isUsable || !words.has(module) ? module : `${local}$${module}`
    const statement = `* as ${alias} from "${from}"`
    const owner = [...namespaces.values()].find(({ imports }) => imports.has(statement))
    ;(owner ?? (isUsable && !isOwn ? other : namespace)).imports.add(statement)
    return `${alias}.${name}`
  }

  const rename = (node, namespace, left, right) => {
    const isType = ts.isQualifiedName(node) && !ts.isTypeQueryNode(node.parent)
    put(node, reference(namespace, left.text, isType, ...resolve(namespace.id, right)))
    // Effect.gen(this, …) is Effect.gen({ self: this }, …).
    const [first, second] = node.parent.arguments ?? []
    if (right.text === "gen" && second) code.appendRight(first.getStart(), "{ self: ").appendLeft(first.end, " }")
  }

  const visit = (node) => {
    if (ts.isImportDeclaration(node)) return
    const [left, right] = partsOf(node)
    const namespace = left && ts.isIdentifier(left) && namespaces.get(left.text)
    if (namespace) return rename(node, namespace, left, right)
    if (right && MEMBERS.has(right.text)) put(right, MEMBERS.get(right.text))
    // The module of an import() or of its type.
    if (ts.isStringLiteral(node) && node.text.startsWith("@effect/platform/") && ts.isLiteralTypeNode(node.parent))
      put(node, `"${moved(node.text)}"`)
    ts.forEachChild(node, visit)
  }
  visit(source)

  for (const { start, statement, imports } of namespaces.values())
    put(statement, [...imports].map((each) => `${start} ${each}`).join("; "))
  return code.toString()
}
