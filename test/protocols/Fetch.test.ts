import { getEventListeners } from "node:events"
import { Readable } from "node:stream"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, TestClock } from "effect"
import { Courier, Fetch, FetchTransport, Http, MemoryCache } from "effect-courier"
import { afterEach, vi } from "vitest"
import { bridgedServer, collectGarbage } from "../support/bridges.js"
import { liveClient, until } from "../support/servers.js"

const setUp = (options: Fetch.Options = {}, clientOptions: Parameters<typeof Courier.layer>[0] = {}) =>
  Effect.gen(function* () {
    const server = yield* bridgedServer
    const layer = Courier.layer({ baseUrl: server.url, shutdownGrace: 0, ...clientOptions })
    const client = Context.get(yield* Layer.build(Layer.provide(layer, MemoryCache.layer())), Http)
    return { ...server, client, fetch: yield* Fetch.make({ ...options, client }) }
  })

const test = (
  name: string,
  run: (given: Effect.Effect.Success<ReturnType<typeof setUp>>) => Promise<void>,
  options = {}
) => it.scopedLive(name, () => Effect.flatMap(setUp(options), (given) => Effect.promise(() => run(given))))

const eventually = (condition: () => boolean) => Effect.runPromise(until(condition))
const streamOf = (text: string) => new Blob([text]).stream()

afterEach(() => vi.unstubAllGlobals())

test("gives a standard Response, whose clone has the same fields", async ({ fetch, url }) => {
  const response = await fetch(new URL("/json#part", url))
  for (const each of [response.clone(), response]) {
    expect(each).toBeInstanceOf(Response)
    expect([each.ok, each.statusText, each.url, each.redirected]).toEqual([true, "OK", `${url}/json`, false])
    expect(each.headers.getSetCookie()).toEqual(["a=1", "b=2"])
    expect(await each.json()).toEqual({ a: 1 })
  }
  expect((await fetch("/empty")).body).toBeNull()
  expect((await fetch("/json", { method: "head" })).body).toBeNull()
  const odd = await fetch("/odd")
  expect([odd.status, odd.ok, await odd.text()]).toEqual([999, false, "no"])
  expect((await (await fetch("/big")).arrayBuffer()).byteLength).toBe(3 * 1024 * 1024)
  expect(await (await fetch("data:,local")).text()).toBe("local")
})

test("sends each kind of body as the global fetch does", async ({ fetch, url, seen }) => {
  const bodies = () => [
    "é",
    "",
    new TextEncoder().encode("abcd").subarray(1, 3),
    new TextEncoder().encode("abcd").buffer,
    new Blob(["blob"]),
    new File(["file"], "a", { type: "text/csv" }),
    new URLSearchParams({ a: "b c" }),
    streamOf("stream"),
    Readable.from([Buffer.from("node")])
  ]
  const sentBy = async (send: Fetch.Fetch) => {
    const sent = []
    for (const body of bodies()) {
      const text = await (await send(`${url}/echo`, { method: "POST", body, duplex: "half" } as RequestInit)).text()
      sent.push([text, seen.at(-1)?.headers["content-type"], seen.at(-1)?.headers["content-length"]])
    }
    return sent
  }
  expect(await sentBy(fetch)).toEqual(await sentBy(globalThis.fetch))

  const body = new FormData()
  body.append("file", new File(["content"], "é.txt"))
  const file = (await new Response(...(await echoed(fetch("/moved", { method: "POST", body })))).formData()).get(
    "file"
  ) as File
  expect([file.name, await file.text()]).toEqual(["é.txt", "content"])
})

const echoed = async (call: Promise<Response>) => {
  const { body, headers } = await call
  return [body, { headers }] as const
}

test("takes a Request, with init over it", async ({ fetch, url, seen }) => {
  const request = new Request(`${url}/moved`, { method: "PUT", body: "abc", headers: { a: "1" } })
  const response = await fetch(request, { headers: { b: "2" } })
  expect([await response.text(), response.redirected, response.url]).toEqual(["abc", true, `${url}/echo`])
  expect(seen[1]?.headers).toMatchObject({ b: "2", "content-length": "3" })
  expect(seen[1]?.headers.a).toBeUndefined()
  await expect(fetch(request)).rejects.toThrow(/already been used/)

  const streamed = new Request(`${url}/echo`, { method: "POST", body: streamOf("xyz"), duplex: "half" } as RequestInit)
  expect(await (await fetch(streamed)).text()).toBe("xyz")
  expect(seen.at(-1)?.headers["transfer-encoding"]).toBe("chunked")
})

test("obeys redirect and cache modes", async ({ fetch, seen }) => {
  expect((await fetch("/moved", { redirect: "manual" })).status).toBe(307)
  await expect(fetch("/moved", { redirect: "error" })).rejects.toMatchObject({
    cause: { reason: { _tag: "Redirect" } }
  })
  for (const cache of ["default", "default", "reload"] as const) {
    expect(await (await fetch("/json", { cache })).json()).toEqual({ a: 1 })
  }
  expect(seen.map(({ url }) => url)).toEqual(["/moved", "/moved", "/json", "/json"])
})

test("fails with a TypeError whose cause is ours", async ({ fetch }) => {
  const cause = { _tag: "HttpError", reason: { _tag: "Network" } }
  await expect(fetch("/reset")).rejects.toMatchObject({ name: "TypeError", message: "fetch failed", cause })
  await expect((await fetch("/cut")).text()).rejects.toMatchObject({ name: "TypeError", cause })
  for (const init of [{ body: "a" }, { redirect: "no" }, { cache: "no" }, { integrity: "a" }, { method: "a b" }]) {
    await expect(fetch("/json", init as RequestInit)).rejects.toBeInstanceOf(TypeError)
  }
})

test("does not retry, and keeps a failure's whole body", async ({ fetch, seen }) => {
  const response = await fetch("/down")
  expect([response.status, (await response.text()).length, seen.length]).toEqual([503, 200_000, 1])
})

test(
  "retries when asked",
  async ({ fetch, seen }) => {
    const response = await fetch("/down")
    expect([response.status, (await response.text()).length, seen.length]).toEqual([503, 200_000, 2])
  },
  { retry: { attempts: 2 } }
)

test("rejects with the signal's reason before, during and after the head", async ({ fetch, url, seen, open }) => {
  const reason = new Error("enough")
  await expect(fetch("/json", { signal: AbortSignal.abort(reason) })).rejects.toBe(reason)
  const [early, late] = [new AbortController(), new AbortController()]
  const waiting = fetch(new Request(`${url}/hang`, { signal: early.signal }))
  await eventually(() => seen.length === 1)
  early.abort(reason)
  await expect(waiting).rejects.toBe(reason)
  const reading = (await fetch("/open", { signal: late.signal })).text()
  late.abort(reason)
  await expect(reading).rejects.toBe(reason)
  await eventually(() => open.size === 0)
})

test("leaves no listener and no call behind, read or not", async ({ fetch, client }) => {
  const { signal } = new AbortController()
  await (await fetch("/json", { signal })).text()
  const unread = await fetch("/down", { signal })
  await fetch("/empty", { signal })
  await (await fetch("/open", { signal })).body?.cancel()
  await expect(fetch("/reset", { signal })).rejects.toThrow()
  await eventually(() => getEventListeners(signal, "abort").length === 0)
  await vi.waitUntil(async () => (await Effect.runPromise(client.state)).calls === 0, 15_000)
  expect(unread.bodyUsed).toBe(false)
})

test("frees an endless body that was dropped", async ({ fetch, open }) => {
  const { signal } = new AbortController()
  await fetch("/open", { signal }).then(() => undefined)
  await eventually(() => (collectGarbage(), open.size === 0))
  expect(getEventListeners(signal, "abort")).toEqual([])
})

it.scoped("has a total limit only when one was set", () =>
  Effect.gen(function* () {
    const outcomes: Array<string> = []
    const all = {
      none: yield* setUp(),
      own: yield* setUp({ timeout: 30_000 }),
      client: yield* setUp({}, { timeout: 5000 })
    }
    for (const [name, { fetch, seen }] of Object.entries(all)) {
      fetch("/hang").catch(() => outcomes.push(name))
      yield* until(() => seen.length === 1)
    }
    yield* TestClock.adjust("20 minutes")
    yield* until(() => outcomes.length >= 2)
    expect(outcomes.sort()).toEqual(["client", "own"])
  })
)

it.scopedLive("serves FetchTransport, and can replace the global fetch that it uses", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* bridgedServer
    const over = (options?: FetchTransport.Options) =>
      Effect.map(Layer.build(Layer.provide(Courier.layer(), FetchTransport.layer(options))), Context.get(Http))
    const stacked = yield* over({
      fetch: yield* Fetch.make({ client: yield* liveClient({ headers: { via: "inner" } }) })
    })
    expect(yield* (yield* stacked.post(`${url}/moved`, { body: "a" })).text).toBe("a")
    expect(seen.map(({ headers }) => headers.via)).toEqual(["inner", "inner"])

    vi.stubGlobal("fetch", yield* Fetch.make({ client: yield* over() }))
    expect(yield* Effect.promise(async (): Promise<unknown> => (await fetch(`${url}/json`)).json())).toEqual({ a: 1 })
    expect(seen).toHaveLength(3)
  })
)

it.scopedLive("refuses a wrong option when it is made", () =>
  Effect.gen(function* () {
    const defect = yield* Effect.catchAllDefect(setUp({ timeout: -1, retyr: 1 } as Fetch.Options), Effect.succeed)
    expect(String(defect as Error)).toMatch(/retyr|timeout/)
  })
)
