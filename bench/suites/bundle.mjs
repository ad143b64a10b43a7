import { basename } from "node:path"
import { fileURLToPath } from "node:url"
import { gzipSync } from "node:zlib"
import { build } from "esbuild"
import { check, printTable } from "../lib/harness.mjs"

const GOAL_KB = 35
const EFFECT = ["effect/*", "@effect/*"]

const app = (imports, program) => `
  import * as Effect from "effect/Effect"
  import * as Layer from "effect/Layer"
  import * as Schema from "effect/Schema"
  import * as Stream from "effect/Stream"
  import { ${imports} } from "effect-courier"

  const User = Schema.Struct({ id: Schema.Number, login: Schema.String })
  const user = Http.get("/users/{id}", { path: { id: 1 }, schema: User })
  Effect.runPromise(${program}).then(console.log)
`

/** Sizes are exact, so CI holds each app to a bound just above its size. Raise one only for something that is worth it. */
const APPS = [
  { name: "A GET with a schema", mostKb: 75, source: app("Http, HttpLive", "Effect.provide(user, HttpLive)") },
  {
    name: "With a cache",
    mostKb: 90,
    source: app("Http, HttpLive, MemoryCache", "Effect.provide(user, Layer.provide(HttpLive, MemoryCache.layer()))")
  },
  {
    name: "With server-sent events",
    mostKb: 83,
    source: app("Http, HttpLive, Sse", `Effect.provide(Effect.zip(user, Stream.runCollect(Sse.stream("/"))), HttpLive)`)
  },
  { name: "Every export", mostKb: 161, source: `import * as all from "effect-courier"; console.log(all)` }
]

/** Kilobytes of the files that load with the app, and of all that it may load. Each is gzipped alone, as it is served. */
const weigh = async (contents, options) => {
  const root = fileURLToPath(new URL("../..", import.meta.url))
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: root },
    absWorkingDir: root,
    outdir: ".",
    platform: "browser",
    format: "esm",
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    ...options
  })
  // esbuild also writes a chunk for each `import()` in code that it drops, and nothing leads to those.
  const kbReachedBy = (...kinds) => {
    const reached = new Set(["stdin.js"])
    for (const file of reached) {
      for (const { path, kind, external } of metafile.outputs[file].imports) {
        if (kinds.includes(kind) && !external) reached.add(path)
      }
    }
    const files = outputFiles.filter(({ path }) => reached.has(basename(path)))
    return files.reduce((sum, file) => sum + gzipSync(file.contents, { level: 9 }).length, 0) / 1000
  }
  return { upFront: kbReachedBy("import-statement"), whole: kbReachedBy("import-statement", "dynamic-import") }
}

export default async () => {
  const weighed = []
  for (const { source, ...rest } of APPS) {
    weighed.push({
      ...rest,
      ...(await weigh(source, { splitting: true, external: EFFECT })),
      unsplit: (await weigh(source, { external: EFFECT })).whole,
      withEffect: (await weigh(source, { splitting: true })).upFront
    })
  }
  printTable("Kilobytes of a browser bundle, minified and gzipped. Only the last column counts Effect", [
    ["", "up front", "with lazy chunks", "without splitting", "up front, with Effect"],
    ...weighed.map(({ name, upFront, whole, unsplit, withEffect }) => [
      name,
      ...[upFront, whole, unsplit, withEffect].map((kb) => kb.toFixed(1))
    ])
  ])
  console.log(`The first app is ${(weighed[0].upFront / GOAL_KB).toFixed(2)} times the goal of ${GOAL_KB} kB.`)
  for (const { name, upFront, mostKb } of weighed) check(`${name}, kB up front`, upFront, { atMost: mostKb })
}
