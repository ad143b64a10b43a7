import { fileURLToPath } from "node:url"
import * as effect from "effect"
import { build } from "esbuild"
import { describe, expect, it } from "vitest"

const source = (path: string) => fileURLToPath(new URL(`../../src/${path}`, import.meta.url))

const PRELUDE = `
  import { Courier, FetchTransport, Http } from "effect-courier"
  const { ConfigProvider, Context, Effect, Layer, Logger, Option } = effect
  const sent = []
  const logs = []
  const fetch = async (url, { headers }) => {
    sent.push([String(url), new Headers(headers).get("cookie")])
    return new Response("ok", { headers: { "cache-control": "max-age=60" } })
  }
  const getTwice = (layer, environment = {}) =>
    Effect.all([Http.get("https://a.test/"), Http.get("https://a.test/")]).pipe(
      Effect.provide(Layer.provide(Courier.layer(), [FetchTransport.layer({ fetch }), layer])),
      Effect.provide(Logger.replace(Logger.defaultLogger, Logger.make(({ message }) => logs.push(String(message))))),
      Effect.withConfigProvider(ConfigProvider.fromJson(environment)),
      Effect.map((responses) => ({ sent, logs, cache: responses.map(({ cache }) => cache) })),
      Effect.runPromise
    )
`

/** Bundles an app for a browser. It says which files are in it, and runs with a copy of the package of its own. */
const bundle = async (imports: string, call: string) => {
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: `import { ${imports} } from "effect-courier"\n${PRELUDE}\nexport const run = () => ${call}`,
      resolveDir: source("..")
    },
    alias: { "effect-courier": source("entries/browser.ts") },
    absWorkingDir: source(".."),
    external: ["effect/*", "@effect/*"],
    format: "cjs",
    bundle: true,
    metafile: true,
    write: false
  })
  const module = { exports: {} as { run: () => Promise<unknown> } }
  const external = Object.values(metafile.outputs)[0].imports
  const names = new Set(external.map(({ path }) => path).filter((path) => path.startsWith("effect/")))
  const modules = new Map(await Promise.all([...names].map(async (name) => [name, await import(name)] as const)))
  const require = (name: string) => modules.get(name)
  new Function("module", "require", "effect", outputFiles[0].text)(module, require, effect)
  const files = Object.entries(Object.values(metafile.outputs)[0].inputs)
  return { run: module.exports.run, files: files.flatMap(([file, { bytesInOutput }]) => (bytesInOutput ? file : [])) }
}

describe("a browser bundle", { timeout: 60_000 }, () => {
  it("has no code for the services that it does not import, or for Node", async () => {
    const { run, files } = await bundle("", "getTwice(Layer.empty)")
    expect(await run()).toMatchObject({ cache: ["none", "none"], logs: [] })
    const optional =
      /\/(cache|Entries|tolerant|cookies|backend|pushes|compress|logTracer|balancer|healthChecks|excerpts)\.ts$|lru-cache|\/node\//
    expect(files).toContain("src/pipeline/hop/retry.ts")
    expect(files.filter((file) => optional.test(file))).toEqual([])
    expect(files.filter((file) => file.startsWith("src/net/"))).toEqual([])
  })

  it("decodes alike before and after the quick decoder has come", async () => {
    const program = `(async () => {
      const schema = effect.Schema.Struct({ id: effect.Schema.Number })
      const fetch = async (url) => Response.json(String(url).endsWith("good") ? { id: 1, more: 2 } : { id: "1" })
      const get = (path) =>
        Http.get("https://a.test/" + path, { schema }).pipe(
          Effect.match({ onSuccess: (value) => value, onFailure: ({ reason }) => reason.path }),
          Effect.provide(Layer.provide(Courier.layer(), FetchTransport.layer({ fetch }))),
          Effect.runPromise
        )
      return [await get(first), await get("good"), await get("bad")]
    })()`
    for (const [first, expected] of [
      ["good", { id: 1 }],
      ["bad", ["id"]]
    ]) {
      const { run } = await bundle("", program.replace("first", JSON.stringify(first)))
      expect(await run()).toEqual([expected, { id: 1 }, ["id"]])
    }
  })

  it("uses a store of the app's own", async () => {
    const store = `((kept) => ({
      get: (key) => Effect.sync(() => Option.fromNullable(kept.get(key))),
      set: (key, entry) => Effect.sync(() => kept.set(key, entry))
    }))(new Map())`
    const { run } = await bundle("HttpCache", `getTwice(Layer.succeed(HttpCache, ${store}))`)
    expect(await run()).toMatchObject({ cache: ["miss", "hit"] })
  })

  it("uses a jar of the app's own", async () => {
    const jar = `{ identity: "me", header: () => Effect.succeedSome("a=1"), store: () => Effect.void }`
    const { run } = await bundle("CookieJar", `getTwice(Layer.succeed(CookieJar, ${jar}))`)
    expect(await run()).toMatchObject({ sent: Array(2).fill(["https://a.test/", "a=1"]) })
  })

  it("uses a discovery of the app's own", async () => {
    const discovery = `{ origin: "https://a.test", backends: Effect.succeed([{ origin: "https://b.test" }]) }`
    const { run } = await bundle("Discovery", `getTwice(Discovery.add(${discovery}))`)
    expect(await run()).toMatchObject({ sent: Array(2).fill(["https://b.test/", null]) })
  })

  it.each([
    ["rates", `rates: () => [{ _tag: "SlidingWindow", key: "k", limit: 1, perMs: 1 }], take: note`],
    ["pauses", "rates: () => [], pausedFor: note"]
  ])("asks a limiter that came with another copy's tag for its %s", async (_, members) => {
    const note = `() => Effect.as(Effect.log("asked"), 0)`
    const limiter = `((note) => ({ ${members}, adjust: () => Effect.void }))(${note})`
    const tag = `Context.GenericTag("effect-courier/HttpRateLimiter")`
    const { run } = await bundle("", `getTwice(Layer.succeed(${tag}, ${limiter}))`)
    expect(await run()).toMatchObject({ logs: ["asked", "asked"] })
  })

  it("refuses a service whose stage it lacks, and does not go on without it", async () => {
    const { run } = await bundle("", `getTwice(Layer.succeed(Context.GenericTag("effect-courier/HttpCache"), {}))`)
    await expect(run()).rejects.toThrow("effect-courier/HttpCache must be provided with the tag")
  })

  it("dumps under COURIER_DEBUG if it has a log, and else says how to get one", async () => {
    const without = await bundle("", `getTwice(Layer.empty, { COURIER_DEBUG: "1" })`)
    expect(await without.run()).toMatchObject({ logs: [expect.stringContaining("RequestLog.layer()")] })
    const withLog = await bundle("RequestLog", `getTwice(RequestLog.layer({ detail: "none" }), { COURIER_DEBUG: "1" })`)
    expect(await withLog.run()).toMatchObject({ logs: Array(2).fill(expect.stringContaining("* attempt 1")) })
  })
})
