// Compiles the docs' code against dist/, without running it, and checks their other blocks and their relative links.
// CONTRIBUTING.md says what a block may leave out. Arguments name the pages to check. TSC names another compiler.
import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join, normalize, relative } from "node:path"
import { fileURLToPath } from "node:url"
import { examplesInComments } from "./docs/comments.mjs"
import { faultOf, isCompiled } from "./docs/languages.mjs"
import { parsePage } from "./docs/markdown.mjs"
import { modulesOf, readPrelude } from "./docs/modules.mjs"
import { DIFFERENCES, translateDocs } from "./effect4/docs.mjs"

const root = fileURLToPath(new URL("..", import.meta.url))
const isEffect4 = JSON.parse(readFileSync(join(root, "package.json"), "utf8")).version.startsWith("4.")
const pagesIn = (folder) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(folder, name))
const read = (path) => parsePage(readFileSync(join(root, path), "utf8"))
const pages = new Map()
const named = process.argv.slice(2).map(normalize)
for (const path of named.length > 0
  ? named
  : ["README.md", "CONTRIBUTING.md", ...pagesIn("docs"), ...pagesIn("examples")])
  pages.set(path, await read(path))
const faults = []
if (named.length === 0)
  for (const [path, page] of await examplesInComments(root, (fault) => faults.push(fault))) pages.set(path, page)

const checkBlocks = () => {
  for (const [path, { blocks }] of pages)
    for (const block of blocks) {
      const fault = faultOf(block)
      if (fault !== undefined) faults.push(`${path}:${block.line}: ${fault}`)
    }
}

const checkContents = () => {
  const listed = new Set(pages.get("README.md").links.map(({ target }) => normalize(target)))
  for (const path of pagesIn("docs")) if (!listed.has(path)) faults.push(`README.md: its table of pages lacks ${path}`)
}

/** Each row of the page of differences is needed, and on Effect 4 no import is left that finds Effect 3. */
const checkDifferences = async () => {
  const page = `docs/${DIFFERENCES}`
  if (isEffect4) {
    for (const [path, { blocks }] of pages)
      for (const { line, code } of blocks.filter(isCompiled))
        if (/"@effect\/(?!vitest")/.test(code)) faults.push(`${path}:${line}: add this block's imports to ${page}`)
  } else {
    const texts = new Map(
      pagesIn("docs").map((path) => [relative("docs", path), readFileSync(join(root, path), "utf8")])
    )
    for (const name of (await translateDocs(texts)).unused) faults.push(`${page}: no page has ${name}`)
  }
}

const checkLinks = async () => {
  for (const [path, { links }] of pages)
    for (const { line, target } of links) {
      if (/^[a-z][a-z\d+.-]*:/i.test(target)) continue
      const [file, anchor] = target.split("#")
      const to = file === "" ? path : join(dirname(path), file)
      if (to.startsWith("..") || !existsSync(join(root, to))) faults.push(`${path}:${line}: no such file: ${target}`)
      else if (anchor && to.endsWith(".md") && !(pages.get(to) ?? (await read(to))).anchors.has(anchor))
        faults.push(`${path}:${line}: no such heading: ${target}`)
    }
}

const generateClient = (spec, file, place) => {
  writeFileSync(`${file}.yaml`, spec)
  const command = [join(root, "dist/cli/main.js"), "gen", `${file}.yaml`, "--out", file]
  const { status, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" })
  if (status !== 0) faults.push(`${place}: ${stderr.trim()}`)
}

/** One that replaces another is compiled in that one's place, in the Effect 4 edition. */
const isCompiledHere = (block) => isCompiled(block) && block.replaces === undefined

const writeModules = (dir) => {
  const prelude = readPrelude(root, isEffect4)
  const origins = new Map()
  for (const [path, { blocks }] of pages)
    for (const module of modulesOf(blocks.filter(isCompiledHere), prelude, (line, message) =>
      faults.push(`${path}:${line}: ${message}`)
    )) {
      const file = join(path, module.file)
      mkdirSync(dirname(join(dir, file)), { recursive: true })
      if (module.spec === undefined) writeFileSync(join(dir, file), module.code)
      else generateClient(module.spec, join(dir, file), `${path}:${module.line}`)
      origins.set(file, { path, ...module })
    }
  return origins
}

const compile = (dir) => {
  const origins = writeModules(dir)
  if (origins.size === 0) return
  const compilerOptions = {
    target: "ES2023",
    module: "NodeNext",
    types: ["node"],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: true,
    noEmit: true,
    paths: { "~/*": ["../*"], ...(isEffect4 && { "@effect/vitest": ["../scripts/docs/effect4-vitest.d.ts"] }) }
  }
  writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions, files: [...origins.keys()] }))
  const compiler = process.env.TSC ?? join(root, "node_modules/.bin/tsc")
  const { status, stdout, stderr, error } = spawnSync(compiler, ["--pretty", "false"], { cwd: dir, encoding: "utf8" })
  if (status === 0) return
  const output = String(error ?? stdout + stderr).trim() || `the compiler ended with ${status}`
  faults.push(
    output.replace(/^(.+?)\((\d+),\d+\)/gm, (place, file, row) => {
      const origin = origins.get(normalize(file))
      return origin ? `${origin.path}:${Math.min(origin.line + Number(row) - 1, origin.lastLine)}` : place
    })
  )
}

checkBlocks()
if (named.length === 0) {
  checkContents()
  await checkDifferences()
}
await checkLinks()
// Inside the package, so that its own name resolves through `exports`, as it does for a user.
const dir = mkdtempSync(join(root, ".docs-"))
try {
  compile(dir)
} finally {
  rmSync(dir, { recursive: true, force: true })
}

if (faults.length > 0) {
  console.error(faults.join("\n"))
  process.exitCode = 1
} else {
  const blocks = [...pages.values()].flatMap((page) => page.blocks).filter((block) => !block.isPlaceholder)
  console.log(
    `ok: ${blocks.length} blocks, ${blocks.filter(isCompiledHere).length} of them compiled, and the links of ${pages.size} pages`
  )
}
