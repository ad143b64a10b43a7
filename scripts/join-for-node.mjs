// Joins the modules that tsc wrote into a few files in dist/node/, since Node spends over a millisecond on each file
// that it imports. Bundlers go on reading the separate modules, by the `module` and `browser` conditions in `exports`,
// because they drop unused code best by whole files.
//
// Only the joined files have source maps, which keeps the package within its size in package/pack.mjs.
import { readdir, readFile, rm, writeFile } from "node:fs/promises"
import { basename, isAbsolute, join, sep } from "node:path"
import { fileURLToPath } from "node:url"
import { build as bundle, transform } from "esbuild"
import MagicString from "magic-string"
import { rollup } from "rollup"
import { bundleCommand } from "./bundle-command.mjs"
import { writeLicences } from "./licences.mjs"

const root = fileURLToPath(new URL("..", import.meta.url))
const manifest = JSON.parse(await readFile(join(root, "package.json"), "utf8"))

const entries = Object.values(manifest.exports).filter((conditions) => conditions.module)
const input = Object.fromEntries(entries.map((entry) => [basename(entry.default, ".js"), join(root, entry.module)]))

/** Hands tsc's maps to rollup, so that the joined files map to src/. */
const sourceMaps = {
  name: "source-maps",
  load: async (file) => ({
    code: await readFile(file, "utf8"),
    map: await readFile(`${file}.map`, "utf8"),
    moduleSideEffects: "no-treeshake"
  })
}

/** The small libraries that the root imports at once. Finding and reading them took a fifth of its time. */
const INLINED = /^(@noble\/hashes|@std-uritemplate|eventsource-parser|ipaddr\.js|lru-cache)(\/|$)/
const inlinedFiles = []

const libraries = {
  name: "libraries",
  resolveId: (id) => (INLINED.test(id) ? fileURLToPath(import.meta.resolve(id)) : null),
  async load(file) {
    if (file.startsWith(join(root, "dist"))) return null
    inlinedFiles.push(file)
    // Rollup does not read CommonJS. The empty map says that this is none of our source.
    const options = { bundle: true, external: ["*"], format: "esm", write: false }
    const { outputFiles } = await bundle({ ...options, entryPoints: [file], legalComments: "none" })
    return { code: outputFiles[0].text, map: { mappings: "" } }
  }
}

/**
 * Turns each top-level `const f = () => …` into `const f = function () { … }`. V8 only skims a function until it is
 * called, but parses all of an arrow in a module, which was a third of the time to compile the root. At the top level
 * an arrow has no `this` or `arguments` to capture, so the two behave alike.
 */
const plainFunctions = {
  name: "plain-functions",
  renderChunk(code) {
    const edited = new MagicString(code)
    for (const { init } of this.parse(code).body.flatMap((statement) => statement.declarations ?? [])) {
      if (init?.type !== "ArrowFunctionExpression") continue
      const arrow = code.lastIndexOf("=>", init.body.start)
      edited.appendLeft(init.start + (init.async ? "async ".length : 0), "function ")
      edited.overwrite(arrow, arrow + 2, init.expression ? "{ return (" : "")
      if (init.expression) edited.appendLeft(init.end, ") }")
    }
    return { code: edited.toString(), map: edited.generateMap({ hires: "boundary" }) }
  }
}

/** Where a scope calls `eval`, esbuild keeps its names, and a stack trace needs those of the top level. */
const KEEP_NAMES = "eval()"

/** V8 reads all of a file before it runs any, and that was a quarter of the time to a first response. */
const minified = {
  name: "minified",
  async renderChunk(source) {
    // Node prints the whole line of an uncaught error.
    const options = { minify: true, lineLimit: 200, target: "node20", sourcemap: true, sourcesContent: false }
    const { code, map } = await transform(`${source}\n;${KEEP_NAMES}`, options)
    const parts = code.split(KEEP_NAMES)
    if (parts.length !== 2) throw new Error(`the minifier has rewritten ${KEEP_NAMES}`)
    return { code: parts.join("0".padEnd(KEEP_NAMES.length)), map }
  }
}

// One build for all entry points: each module lands in one file, so they all share its classes, symbols and maps.
const build = await rollup({
  input,
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !INLINED.test(id),
  plugins: [libraries, sourceMaps, plainFunctions, minified],
  onwarn(warning) {
    // The modules of a cycle run in the same order joined as apart.
    if (warning.code !== "CIRCULAR_DEPENDENCY") throw new Error(warning.message)
  }
})

let rootModules
const staticImportsOf = (file, getModuleInfo) => {
  const found = new Set([file])
  for (const each of found) for (const id of getModuleInfo(each).importedIds) found.add(id)
  return found
}

await build.write({
  dir: join(root, "dist/node"),
  chunkFileNames: "chunks/[name].js",
  // Left to itself, rollup would cut the root into a file for each set of entry points that shares a part of it.
  manualChunks: (file, { getModuleInfo }) =>
    (rootModules ??= staticImportsOf(input.index, getModuleInfo)).has(file) ? "root" : undefined,
  generatedCode: { preset: "es2015", symbols: false },
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  sourcemap: true,
  // For the names and lines in a stack trace.
  sourcemapExcludeSources: true
})

await writeLicences(join(root, "dist/node/LICENSES.txt"), inlinedFiles)
await bundleCommand(root, manifest.bin.courier)

// tsc's maps have served. They would double the number of files that a user installs.
for (const file of await readdir(join(root, "dist"), { recursive: true })) {
  if (!file.endsWith(".js.map") || file.split(sep)[0] === "node") continue
  const module = join(root, "dist", file.slice(0, -".map".length))
  await writeFile(module, (await readFile(module, "utf8")).replace(/\/\/# sourceMappingURL=\S+\s*$/, ""))
  await rm(`${module}.map`)
}
