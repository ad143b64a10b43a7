// Runs the programs of test/package/app in an app: compiled, and bundled as for Lambda.
import assert from "node:assert/strict"
import { cpSync, mkdtempSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { manifest, root, run, temp, tool } from "./tools.mjs"

export const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => join(manifest.name, path))

/** Copies them to `app/folder` as a package of that `type`, with everything.ts, which imports each entry point. */
export const addPrograms = (app, folder, type) => {
  cpSync(join(root, "test/package/app"), join(app, folder), { recursive: true })
  writeFileSync(join(app, folder, "package.json"), JSON.stringify({ type }))
  const lines = entries.map((entry, at) => `export * as entry${at} from "${entry}"\n`)
  writeFileSync(join(app, folder, "everything.ts"), `${lines.join("")}console.log("done")\n`)
}

export const runProgram = async (cwd, file) => assert.equal(await run(cwd, "node", file), "done\n", file)

/** With no banner, and away from the app, where there is no node_modules to fall back on. */
export const runBundled = async (app, file, format, ...flags) => {
  const folder = mkdtempSync(join(temp, "bundle-"))
  const bundle = join(folder, format === "esm" ? "index.mjs" : "index.cjs")
  await tool(app, "esbuild", file, "--bundle", "--platform=node", `--format=${format}`, `--outfile=${bundle}`, ...flags)
  await runProgram(folder, bundle)
}

/** `app` has no optional peer. */
export const useBundled = async (app) => {
  addPrograms(app, "bundled", "module")
  await runBundled(app, "bundled/core.ts", "esm", "--minify")
  await runBundled(app, "bundled/core.ts", "cjs")
  const missing = ["undici", "ws", "zstddec", "@bokuweb/zstd-wasm"].map((name) => `--external:${name}`)
  await runBundled(app, "bundled/broken.ts", "esm", ...missing)
  console.log("ok: esbuild's ESM and CommonJS bundles, and one that lacks a package says which")
}
