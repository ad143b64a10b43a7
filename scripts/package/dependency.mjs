// Uses the package as an app does: installs it, then compiles and runs the README's first example and the tour.
import assert from "node:assert/strict"
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { firstMissing } from "../examples/expected.mjs"
import { emptyApp, install, manifest, root, run, temp, tool } from "./tools.mjs"

const readme = readFileSync(join(root, "README.md"), "utf8")
const [, example, expected] = /```ts\n(.*?)```.*?```text\n(.*?)```/s.exec(readme)

export const STRICT = "--strict --module nodenext --target es2022 --types node".split(" ")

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

/** Node takes the joined files, and a bundler the core and the separate modules. */
const useJoinedAndBundled = async (app) => {
  writeFileSync(join(app, "program.js"), PROGRAM)
  assert.match(
    await run(app, "node", "--enable-source-maps", "program.js"),
    /src\/layers\/HttpCache\/MemoryCache\.ts:\d+/
  )

  // Outside the app, where there is no node_modules to fall back on.
  const bundle = join(temp, "bundle.mjs")
  const flags = ["--bundle", "--platform=node", "--format=esm", `--outfile=${bundle}`]
  await tool(app, "esbuild", "program.js", ...flags)
  await run(temp, "node", bundle)
  // esbuild names each file that it keeps in a comment.
  const kept = readFileSync(bundle, "utf8")
    .match(/^\/\/ \S*node_modules\/\S+/gm)
    .join("\n")
  assert.match(kept, /dist\/core\.js/)
  assert.doesNotMatch(kept, /dist\/(node|protocols)\/|tough-cookie/)
}

/** In an app with only Effect. `types` is the version of Node's types. Gives the folder and npm's warnings. */
export const installAlone = async (name, spec, { effect, types }) => {
  const app = emptyApp(name)
  const warnings = await install(app, spec, `effect@${effect}`, `@types/node@${types}`)
  for (const peer of Object.keys(manifest.peerDependenciesMeta))
    assert(!existsSync(join(app, "node_modules", peer)), `the optional peer ${peer} was installed`)
  console.log(`ok: installed from ${name}, on effect@${effect}`)
  return { app, warnings }
}

const runExamples = async (app) => {
  assert.equal(await run(app, "node", "main.js"), expected)
  assert.equal(firstMissing("tour", await run(app, "node", "tour/main.js")), undefined)
}

/** Runs in `other` what `useAsDependency` has compiled in `app`. */
export const runExamplesOf = async (app, other) => {
  for (const path of ["main.js", "tour"]) cpSync(join(app, path), join(other, path), { recursive: true })
  await runExamples(other)
  console.log("ok: the README's example and the tour, on the oldest Effect")
}

/** `flags` are the compiler's. */
export const useAsDependency = async (app, flags) => {
  writeFileSync(join(app, "main.ts"), example)
  cpSync(join(root, "examples/tour"), join(app, "tour"), { recursive: true })
  await tool(app, "tsc", ...flags, "main.ts", "tour/main.ts")
  await runExamples(app)
  await useJoinedAndBundled(app)
  const inBrowser = 'import * as root from "effect-courier"; console.log("FetchTransport" in root, "FileCache" in root)'
  assert.equal(await run(app, "node", "--conditions=browser", "--input-type=module", "-e", inBrowser), "true false\n")
  console.log("ok: the README's example and the tour")
}
