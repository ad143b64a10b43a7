// Installs the package as users do, in temporary folders, then compiles and runs the README's first example there.
import assert from "node:assert/strict"
import { execFile, spawnSync } from "node:child_process"
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { promisify } from "node:util"

const root = fileURLToPath(new URL("..", import.meta.url))
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))
const readme = readFileSync(join(root, "README.md"), "utf8")
const [, example, expected] = /```ts\n(.*?)```.*?```text\n(.*?)```/s.exec(readme)
const temp = mkdtempSync(join(tmpdir(), "courier-package-"))

const run = (cwd, command, ...args) => {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: "utf8", timeout: 600_000 })
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${error ?? stdout + stderr}`)
  return stdout
}
const tool = (cwd, name, ...args) => run(cwd, join(root, "node_modules/.bin", name), ...args)

/** A repository that holds the working tree, so that uncommitted changes are tested too. */
const snapshot = () => {
  const dir = join(temp, "source")
  const files = run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(dir, file))
  run(dir, "git", "init", "-q")
  run(dir, "git", "add", ".")
  const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"]
  run(dir, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "-qm", "Snapshot")
  return dir
}

const pack = (source) => {
  symlinkSync(join(root, "node_modules"), join(source, "node_modules"))
  run(source, "npm", "pack", "--pack-destination", temp)
  return join(temp, `${manifest.name}-${manifest.version}.tgz`)
}

/** Runs each command through npx, in an empty folder, so that only what npm installs with the package is there. */
const useAsCommand = async (tarball) => {
  const cwd = join(temp, "command")
  mkdirSync(cwd)
  const server = createServer((_, response) => response.end("hello"))
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  const url = `127.0.0.1:${server.address().port}`
  const npx = ["--yes", "--prefer-offline", "--package", tarball, "--", "courier"]
  const courier = async (...args) =>
    (await promisify(execFile)("npx", [...npx, ...args], { cwd, timeout: 600_000 })).stdout
  try {
    assert.equal(await courier("--version"), `${manifest.version}\n`)
    assert.equal(await courier(url), "hello")
    assert.equal(JSON.parse(await courier("probe", url, "--json"))[0].status, 200)
    assert.deepEqual(JSON.parse(await courier("bench", url, "-n", "5", "--json")).statuses, { 200: 5 })
    assert.match(await courier("completions", "bash"), /complete .* courier/)
    const paths = "paths:\n  /ping:\n    get: { operationId: ping, responses: { 204: { description: Up } } }"
    writeFileSync(join(cwd, "api.yaml"), `openapi: 3.1.0\ninfo: { title: Api, version: "1" }\n${paths}\n`)
    await courier("gen", "api.yaml", "--out", "api.ts")
    assert.match(readFileSync(join(cwd, "api.ts"), "utf8"), /ping/)
  } finally {
    server.close()
  }
  console.log("ok: every command, through npx")
}

/** Needs undici, which is loaded on first use, and takes a class of the root from another entry point. */
const PROGRAM = `
  import assert from "node:assert/strict"
  import { createServer } from "node:http"
  import { Effect, Layer } from "effect"
  import { Courier, Http, HttpError, HttpLive, MemoryCache } from "effect-courier"
  import { MockTransport, Reply } from "effect-courier/testing"

  Effect.runSync(Effect.scoped(Layer.build(Layer.provide(HttpLive, MemoryCache.layer()))))
  const mocked = Layer.provide(Courier.layer({ retry: false }), MockTransport.layer({ "GET /": Reply.status(404) }))
  assert((await Effect.runPromise(Effect.provide(Effect.flip(Http.get("https://a.test/")), mocked))) instanceof HttpError)

  const server = createServer((_, response) => response.end("hello"))
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  const call = Effect.flatMap(Http.get("http://127.0.0.1:" + server.address().port), (response) => response.text)
  assert.equal(await Effect.runPromise(Effect.provide(call, HttpLive)).finally(() => server.close()), "hello")
  try {
    MemoryCache.make({ maxBytes: -1 })
  } catch (error) {
    console.log(error.stack)
  }
`

/** Node takes the joined files, and a bundler the separate modules. */
const useJoinedAndBundled = (app) => {
  writeFileSync(join(app, "program.js"), PROGRAM)
  assert.match(run(app, "node", "--enable-source-maps", "program.js"), /src\/layers\/HttpCache\/MemoryCache\.ts:\d+/)

  // Outside the app, where there is no node_modules to fall back on. The banner is what any CommonJS library needs.
  const bundle = join(temp, "bundle.mjs")
  const banner =
    'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url)'
  const flags = ["--bundle", "--platform=node", "--format=esm", `--banner:js=${banner}`, `--outfile=${bundle}`]
  tool(app, "esbuild", "program.js", ...flags)
  run(temp, "node", bundle)
  // esbuild names each file that it keeps in a comment.
  const kept = readFileSync(bundle, "utf8")
    .match(/^\/\/ \S*node_modules\/\S+/gm)
    .join("\n")
  assert.match(kept, /dist\/pipeline\/hop\/retry\.js/)
  assert.doesNotMatch(kept, /dist\/(node|protocols)\/|tough-cookie/)
}

const useAsDependency = (name, spec, effect) => {
  const app = join(temp, name)
  mkdirSync(app)
  writeFileSync(join(app, "package.json"), JSON.stringify({ private: true, type: "module" }))
  const nodeTypes = `@types/node@${manifest.devDependencies["@types/node"]}`
  run(app, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", spec, `effect@${effect}`, nodeTypes)
  for (const peer of Object.keys(manifest.peerDependenciesMeta))
    assert(!existsSync(join(app, "node_modules", peer)), `the optional peer ${peer} was installed`)

  writeFileSync(join(app, "main.ts"), example)
  cpSync(join(root, "examples/tour"), join(app, "tour"), { recursive: true })
  const flags = "--strict --module nodenext --target es2022 --types node --skipLibCheck".split(" ")
  tool(app, "tsc", ...flags, "main.ts", "tour/main.ts")
  assert.equal(run(app, "node", "main.js"), expected)
  run(app, "node", "tour/main.js")
  run(app, "node", "--input-type=module", "-e", 'import { MockTransport } from "effect-courier/testing"')
  useJoinedAndBundled(app)
  const inBrowser = 'import * as root from "effect-courier"; console.log("FetchTransport" in root, "FileCache" in root)'
  assert.equal(run(app, "node", "--conditions=browser", "--input-type=module", "-e", inBrowser), "true false\n")
  console.log(`ok: the README's example and the tour, installed from ${name}, on effect@${effect}`)
}

try {
  const source = snapshot()
  const tarball = pack(source)
  tool(temp, "publint", "run", tarball, "--strict")
  tool(temp, "attw", tarball, "--profile", "esm-only")
  console.log("ok: publint and arethetypeswrong")
  await useAsCommand(tarball)
  // One install takes the oldest Effect that the peer range admits, and the other the newest.
  useAsDependency("tarball", tarball, manifest.peerDependencies.effect.replace("^", ""))
  useAsDependency("git", `git+${pathToFileURL(source)}`, "3")
} finally {
  rmSync(temp, { recursive: true, force: true })
}
