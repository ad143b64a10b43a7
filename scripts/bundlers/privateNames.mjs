// Finds the property names that only this package's own code can see, which the build may therefore shorten. A name is
// renamed everywhere or nowhere, so one doubtful use keeps it.
import { join, relative, sep } from "node:path"
import ts from "typescript"
import { Surface } from "../api/surface.mjs"

/** These declare what two versions of the package in one app hand to each other: in a request, a context or a global. */
const SHARED = /^(schemas\/|services\/|rules\/secrets\/Redactor\.|layers\/HttpTracer\/metrics\/)/
/** These turn the names in their argument into data. */
const REFLECTS = /^(Object\.(keys|entries)|Reflect\.ownKeys|JSON\.stringify|structuredClone)$/

const walk = (node, visit) => {
  visit(node)
  ts.forEachChild(node, (child) => walk(child, visit))
}

const isMember = (node) => ts.isClassElement(node) || ts.isTypeElement(node) || ts.isObjectLiteralElement(node)

/** The members and strings of every type that a user can reach. */
const publicNames = (root) => {
  const surface = new Surface(root)
  const exported = surface.entries.flatMap(({ exports }) => exports.filter((each) => !each.isNamespace))
  const symbols = exported.map(({ symbol }) => symbol)
  const names = new Set(exported.flatMap(({ name }) => name.split(".")))
  for (const declaration of [...symbols, ...surface.unexported(symbols)].flatMap((symbol) => symbol.declarations)) {
    walk(declaration, (node) => {
      if (isMember(node) || ts.isStringLiteral(node)) names.add((node.name ?? node).text)
    })
  }
  return names
}

/** `modules` are paths in src/ without an extension. Only names that they alone declare are given. */
export const privateNames = (root, modules) => {
  const config = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile).config
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root)
  const program = ts.createProgram(fileNames, options)
  const checker = program.getTypeChecker()
  const files = fileNames.map((name) => program.getSourceFile(name))
  const pathOf = ({ fileName }) => relative(join(root, "src"), fileName).replaceAll(sep, "/")
  const own = new Set(files.filter((file) => modules.has(pathOf(file).slice(0, -3)) && !SHARED.test(pathOf(file))))

  /** A type in a cast, or in runtime/, may describe another library's internals. */
  const mayBeForeign = (member) =>
    ts.isAsExpression(member.parent.parent) || pathOf(member.getSourceFile()).startsWith("runtime/")

  const kept = publicNames(root)
  const [written, read] = [new Set(), new Set()]
  const partsOf = (type) => {
    const known = checker.getBaseConstraintOfType(type) ?? type
    return known.isUnion() ? known.types : [known]
  }
  const declarationsOf = (name, type) =>
    partsOf(type).flatMap((part) => checker.getPropertyOfType(part, name)?.declarations ?? [])
  // What is read from `import * as` is an export, not a member.
  const areOwn = (declarations) =>
    declarations.length > 0 && declarations.every((at) => isMember(at) && own.has(at.getSourceFile()))
  const keepNamesIn = (type, seen = new Set()) => {
    for (const part of partsOf(type).filter((each) => !seen.has(each))) {
      seen.add(part)
      if (checker.isArrayLikeType(part)) keepNamesIn(part.getNumberIndexType() ?? part, seen)
      for (const property of checker.getPropertiesOfType(part)) {
        if (!property.declarations?.some((at) => own.has(at.getSourceFile()))) continue
        kept.add(property.name)
        keepNamesIn(checker.getTypeOfSymbol(property), seen)
      }
    }
  }

  /** What declares the key of an object literal: the type that is expected of it, or else the key itself. */
  const declarationsOfKey = (key, name) => {
    const { parent } = key.parent
    const callee = ts.isCallExpression(parent) ? parent.expression.getText() : undefined
    const expected = callee === "Object.assign" ? undefined : checker.getContextualType(key.parent)
    if (expected === undefined) {
      const inTarget = callee ? declarationsOf(name, checker.getTypeAtLocation(parent.arguments[0])) : []
      return inTarget.length > 0 ? inTarget : [key]
    }
    // A generic function that takes its type from the argument, as `Schema.Struct` does, may go by its names.
    return declarationsOf(name, expected).filter((at) => callee === undefined || at !== key)
  }

  // The checker is slow, so it is asked only about names that nothing plainer has settled.
  const uses = []
  const use = (name, set, declarations) => {
    if (!name || !ts.isIdentifier(name)) return
    set?.add(name.text)
    uses.push([name.text, declarations])
  }
  for (const file of files) {
    walk(file, (node) => {
      const { name, parent } = node
      if (ts.isStringLiteralLike(node)) kept.add(node.text)
      else if (ts.isPropertyAccessExpression(node)) {
        use(name, read, (text) => declarationsOf(text, checker.getTypeAtLocation(node.expression)))
      } else if (ts.isBindingElement(node) && ts.isObjectBindingPattern(parent) && !node.dotDotDotToken) {
        use(node.propertyName ?? name, read, (text) => declarationsOf(text, checker.getTypeAtLocation(parent)))
      } else if (ts.isObjectLiteralExpression(parent ?? node))
        use(name, written, (text) => declarationsOfKey(node, text))
      else if (ts.isClassElement(node)) use(name, written, () => [node])
      else if (ts.isTypeElement(node)) use(name, undefined, () => (mayBeForeign(node) ? [] : [node]))
      else if (node.operator === ts.SyntaxKind.KeyOfKeyword) keepNamesIn(checker.getTypeFromTypeNode(node.type))
      else if (ts.isForInStatement(node)) keepNamesIn(checker.getTypeAtLocation(node.expression))
      else if (ts.isCallExpression(node) && REFLECTS.test(node.expression.getText())) {
        keepNamesIn(checker.getTypeAtLocation(node.arguments[0]))
      }
    })
  }
  // What we only write or only read is for, or from, someone else.
  const names = new Set([...written].filter((name) => read.has(name) && !kept.has(name)))
  for (const [name, declarations] of uses) if (names.has(name) && !areOwn(declarations(name))) names.delete(name)
  return names
}
