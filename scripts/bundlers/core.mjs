// Joins the modules that every client needs. A bundler gives each module its own name for each import from a package
// that it leaves out, and hundreds of names for the same few modules of Effect compress badly.
import { dirname, isAbsolute, join, posix, relative, sep } from "node:path"
import MagicString from "magic-string"
import { rollup } from "rollup"

const FIRST = "layers/BrowserCourier.js"
export const CORE = "core.js"
const NUMBERS = "coreNumbers.js"
/** Rollup keeps this order where imports let it, and what is alike compresses best side by side. */
const FOLDERS = [
  ...["rules/breaker", "rules/collections", "rules/concurrency", "rules/retry", "rules"],
  ...["runtime", "schemas", "options", "services", "internal", "pipeline", "layers", "decoding"]
]

const rankOf = (path) => FOLDERS.findIndex((folder) => path.startsWith(`${folder}/`))

/**
 * Marks each call in a top-level declaration as pure, so that a bundler still drops all that an app does not use, as it
 * would drop a whole file.
 */
const pureDeclarations = {
  name: "pure-declarations",
  renderChunk(code) {
    const edited = new MagicString(code)
    const visit = (node) => {
      if (typeof node !== "object" || node === null || /Function/.test(node.type)) return
      if (node.type === "PropertyDefinition" && !node.static) return
      if (/^(Call|New)Expression$/.test(node.type)) edited.appendLeft(node.start, "/* @__PURE__ */ ")
      Object.values(node).forEach(visit)
    }
    this.parse(code)
      .body.filter(({ type }) => /^(Variable|Class)Declaration$/.test(type))
      .forEach(visit)
    return edited.toString()
  }
}

/** Drops the empty declaration of a field that the constructor always sets. */
const bareFields = {
  name: "bare-fields",
  renderChunk(code) {
    const edited = new MagicString(code)
    for (const { type, superClass, body } of this.parse(code).body) {
      if (type !== "ClassDeclaration" || superClass) continue
      const statements = body.body.find(({ kind }) => kind === "constructor")?.value.body.body ?? []
      const isSet = (name) => statements.some(({ start }) => code.startsWith(`this.${name} = `, start))
      for (const { key, value, start, end } of body.body) {
        if (value === null && key.type === "Identifier" && isSet(key.name)) edited.remove(start, end)
      }
    }
    return edited.toString()
  }
}

const load = (input, plugins, treeshake = false) =>
  rollup({
    input,
    external: (id) => !id.startsWith(".") && !isAbsolute(id),
    plugins,
    treeshake,
    onwarn(warning) {
      if (warning.code !== "CIRCULAR_DEPENDENCY") throw new Error(warning.message)
    }
  })

/** esbuild writes a constant's value in place of its name only if it comes from a module that has nothing else. */
const apartFromNumbers = (code) => {
  const numbers = new Map()
  const rest = code.replace(/^const ([\w$]+) = [-\d_.e*/ ]*\d;$/gm, (line, name) => (numbers.set(name, line), ""))
  return [
    `import { ${[...numbers.keys()].join(", ")} } from "./${NUMBERS}";\n${rest}`,
    [...numbers.values()].map((line) => `export ${line}`).join("\n")
  ]
}

const importPath = (from, to) => `./${posix.relative(posix.dirname(from), to)}`.replace("./../", "../")

/** What a module only passes on from a package stays out of the core, where a bundler would keep its import. */
const exportsOf = ({ ast, code, exports }) => {
  const foreign = ast.body.filter(
    ({ type, source }) => type === "ExportNamedDeclaration" && /^[^.]/.test(source?.value ?? "")
  )
  const theirs = foreign.flatMap(({ specifiers }) => specifiers.map(({ exported }) => exported.name))
  return {
    names: exports.filter((name) => !theirs.includes(name)),
    passedOn: foreign.map(({ start, end }) => code.slice(start, end))
  }
}

/** The new text of files in `dist`, by path: the core, and in place of each of its modules a list of re-exports. */
export const joinCore = async (dist) => {
  const pathOf = (file) => relative(dist, file).replaceAll(sep, "/")
  const modules = new Map()
  const moduleParsed = (module) => void modules.set(pathOf(module.id), exportsOf(module))
  const late = new Set()
  const lateImports = {
    name: "late-imports",
    resolveDynamicImport(specifier, importer) {
      if (typeof specifier !== "string" || !specifier.startsWith(".")) return null
      const path = pathOf(join(dirname(importer), specifier))
      late.add(path)
      return { id: `./${path}`, external: "absolute" }
    }
  }
  await load(join(dist, FIRST), [{ name: "list", moduleParsed }, lateImports])

  const files = new Map()
  // Each gets its own copy of what it imports, which must hold no state. If it shared the core, esbuild would split that.
  for (const path of late) {
    const alone = await load(join(dist, path), [], { moduleSideEffects: false })
    files.set(path, (await alone.generate({})).output[0].code)
  }
  const lines = []
  const paths = [...modules.keys()].sort().sort((a, b) => rankOf(a) - rankOf(b))
  for (const [at, path] of paths.entries()) {
    const { names, passedOn } = modules.get(path)
    if (names.includes("*")) throw new Error(`${path} is in the core, so it must name what it exports`)
    const inCore = (name) => `${name}$${at}`
    lines.push(`export { ${names.map((name) => `${name} as ${inCore(name)}`).join(", ")} } from "./${path}"`)
    const list = names.map((name) => `${inCore(name)} as ${name}`).join(", ")
    files.set(path, [`export { ${list} } from "${importPath(path, CORE)}"`, ...passedOn].join("\n"))
  }
  const input = join(dist, CORE)
  const entry = {
    name: "entry",
    resolveId: (id) => (id === input ? id : null),
    load: (id) => (id === input ? lines.join("\n") : null)
  }
  const { output } = await (
    await load(input, [entry, lateImports, pureDeclarations, bareFields])
  ).generate({ generatedCode: "es2015" })
  const [core, numbers] = apartFromNumbers(output[0].code)
  return files.set(CORE, core).set(NUMBERS, numbers)
}
