// Builds the installed command: one script with the parts of Effect and undici that it uses, which V8 can keep as
// bytecode, and the small file that runs it. Node would otherwise read and compile some 400 modules for each request.
//
// Those parts are at the locked versions, so a fix in either reaches the command only with our next release.
import { writeFile } from "node:fs/promises"
import { isBuiltin } from "node:module"
import { dirname, isAbsolute, join } from "node:path"
import { fileURLToPath } from "node:url"
import { build, transform } from "esbuild"
import { rollup } from "rollup"
import { writeLicences } from "./licences.mjs"

/** The ES modules that every request needs. Any other package is loaded from where it is installed, when it is used. */
const BUNDLED = /^(effect|@noble\/hashes|@std-uritemplate|eventsource-parser|lru-cache)(\/|$)/
/** The same in CommonJS, which rollup does not read. */
const PACKED = ["undici/lib/dispatcher/client.js", "ipaddr.js"]
/** They are inside the first of those. */
const PARSERS = /^undici\/lib\/llhttp\//

const bundling = {
  name: "bundling",
  resolveId(id) {
    if (id.startsWith(".") || isAbsolute(id)) return null
    if (PARSERS.test(id)) return "\0nothing"
    if (BUNDLED.test(id)) return fileURLToPath(import.meta.resolve(id))
    // What only dropped code needs, as Effect's own dependencies, must leave no `require` behind.
    return { id, external: true, moduleSideEffects: false }
  },
  load: (id) => (id === "\0nothing" ? "export {}" : null),
  resolveImportMeta: (property) => (property === "url" ? "bundleUrl" : null),
  renderDynamicImport({ targetModuleId: id }) {
    if (PACKED.includes(id)) return { left: "Promise.resolve().then(() => ({ default: require(", right: ") }))" }
    if (id === null || isAbsolute(id) || id.startsWith("\0") || isBuiltin(id)) return null
    // A script has no `import()` of its own.
    return { left: "importModule(", right: ")" }
  }
}

/** HTTP/2 runs on our own code, so undici's need not load `node:http2` for every request. */
const withoutHttp2 = {
  name: "without-http2",
  setup: (bundler) =>
    bundler.onLoad({ filter: /undici.lib.dispatcher.client-h2\.js$/ }, () => ({
      contents: 'module.exports = () => { throw new Error("undici was given an HTTP/2 connection") }'
    }))
}

export const bundleCommand = async (root, bin) => {
  const joined = await rollup({
    input: join(root, "dist/cli/main.js"),
    plugins: [bundling],
    treeshake: { moduleSideEffects: false },
    onwarn(warning) {
      if (!/^(CIRCULAR_DEPENDENCY|INVALID_ANNOTATION|EMPTY_BUNDLE)$/.test(warning.code))
        throw new Error(warning.message)
    }
  })
  const { output } = await joined.generate({
    format: "cjs",
    dynamicImportInCjs: false,
    hoistTransitiveImports: false,
    generatedCode: { preset: "es2015", symbols: false },
    chunkFileNames: "[name].js"
  })
  const chunks = output.map(({ fileName, code }) => [`./${fileName}`, code.replace(/^#!.*/, "")])
  const files = output.flatMap(({ modules }) => Object.keys(modules).filter((id) => modules[id].renderedLength > 0))

  const forNode = {
    absWorkingDir: root,
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    plugins: [withoutHttp2]
  }
  for (const name of PACKED) {
    const { outputFiles, metafile } = await build({ ...forNode, entryPoints: [name], write: false, metafile: true })
    chunks.push([name, outputFiles[0].text])
    files.push(...Object.keys(metafile.inputs).map((file) => join(root, file)))
  }

  const members = chunks.map(([name, code]) => `${JSON.stringify(name)}(require, module, exports) {\n${code}\n}`)
  const script = `(bundleUrl, importModule) => ({\n${members.join(",\n")}\n})`
  // The assignment keeps the minifier from dropping a value that nothing uses.
  const { code } = await transform(`bundle = ${script}`, { minify: true, legalComments: "none", lineLimit: 500 })
  // The script is read as Latin-1, and the minifier leaves other characters in regular expressions.
  const ascii = code
    .replace(/^bundle=/, "")
    .replace(/[\x80-\uffff]/g, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`)
  const folder = dirname(join(root, bin))
  await writeFile(join(folder, "command.js"), `// Holds other packages: see command.LICENSES.txt.\n${ascii}`)
  await writeLicences(join(folder, "command.LICENSES.txt"), files)

  await build({
    ...forNode,
    entryPoints: ["dist/cli/start.js"],
    outfile: bin,
    define: { "import.meta.url": "ownUrl" },
    banner: { js: '"use strict"\nconst ownUrl = require("node:url").pathToFileURL(__filename)' }
  })
}
