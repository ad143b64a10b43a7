// Rewrites the modules in dist/, which bundlers read, in the ways that a bundler cannot know to be safe. Node's own
// files in dist/node/ are already written, and keep every name.
import { readdir, readFile, writeFile } from "node:fs/promises"
import { join, sep } from "node:path"
import { fileURLToPath } from "node:url"
import { transform } from "esbuild"
import { CORE, joinCore } from "./bundlers/core.mjs"
import { privateNames } from "./bundlers/privateNames.mjs"

const root = fileURLToPath(new URL("..", import.meta.url))
const dist = join(root, "dist")

/**
 * A late import of our own module spares Node some time. A bundler drops the module anyway if it is not used, but even
 * then esbuild splits or wraps all that it shares with the app.
 */
const withStaticImports = (code) => {
  const paths = []
  const rest = code.replace(/\bimport\(("\.[^"]+")\)/g, (_, path) => `Promise.resolve(late$${paths.push(path) - 1})`)
  return paths.map((path, at) => `import * as late$${at} from ${path};`).join("") + rest
}

const LETTERS = [..."etnrisoaulcdhpfmgybvwxkjqzETNRISOAULCDHPFMGYBVWXKJQZ"]

/** A short name for each of `names`, the shortest for those that `core` uses most. None is a property in `all`. */
const shortNames = (names, core, all) => {
  const taken = new Set(all.match(/(?<=[."'])\w\w?\b|\b\w\w?(?=:)/g))
  const free = ["", ...LETTERS]
    .flatMap((first) => LETTERS.map((last) => first + last))
    .filter((name) => !taken.has(name))
  const uses = (name) => core.split(new RegExp(`\\b${name}\\b`)).length
  const ranked = [...names].map((name) => [name, uses(name)]).sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1))
  return Object.fromEntries(ranked.map(([name], at) => [name, free[at]]))
}

const files = await joinCore(dist)
const names = privateNames(root, new Set([...files.keys()].map((path) => path.slice(0, -".js".length))))
for (const file of await readdir(dist, { recursive: true })) {
  const path = file.replaceAll(sep, "/")
  if (!path.endsWith(".js") || path.startsWith("node/") || files.has(path)) continue
  const code = await readFile(join(dist, path), "utf8")
  files.set(path, path.startsWith("cli/") ? code : withStaticImports(code))
}

const mangleCache = shortNames(names, files.get(CORE), [...files.values()].join("\n"))
const options = { mangleProps: new RegExp(`^(${[...names].join("|")})$`), mangleCache }
for (const [path, code] of files) await writeFile(join(dist, path), (await transform(code, options)).code)
