import { getEventListeners, once } from "node:events"
import { createServer, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { inspect } from "node:util"
import { Effect, Layer, Schema } from "effect"
import { Bearer, Http, HttpError, MemoryCache, Signer, Sse, TimeoutError } from "effect-courier"
import { createClient } from "effect-courier/promise"
import { MockTransport, Reply } from "effect-courier/testing"
import { describe, expect, it, onTestFinished, vi } from "vitest"

const User = Schema.Struct({ id: Schema.Number })
const closed = { _tag: "HttpError", reason: { _tag: "Closed" }, sent: false }

/** `/hang` never answers and `/open` never ends. `held` has those whose connections are open. */
const setUp = async (options = {}, ...layers) => {
  const held = new Set<ServerResponse>()
  const seen: Array<{ method?: string; url?: string; headers: object }> = []
  const server = createServer(({ method, url, headers }, response) => {
    seen.push({ method, url, headers })
    if (url === "/hang" || url === "/open") {
      held.add(response.on("close", () => held.delete(response)))
      if (url === "/open") response.writeHead(200, { "content-type": "text/event-stream" }).write('data: {"id":1}\n\n')
    } else {
      const fields = { "content-type": "application/json", "cache-control": "max-age=60", "set-cookie": "a=s3cret" }
      response.writeHead(url === "/missing" ? 404 : 200, fields).end('{"id":7}')
    }
  })
  await once(server.listen(0, "127.0.0.1"), "listening")
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const api = createClient({ baseUrl, retry: false, shutdownGrace: 200, ...options }, ...layers)
  onTestFinished(async () => {
    server.close().closeAllConnections()
    await api.close()
  })
  const holds = (count: number) => vi.waitUntil(() => held.size === count, { timeout: 15_000, interval: 5 })
  return { api, baseUrl, seen, held, holds }
}

const failure = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error
  )

const textOf = async (body: AsyncIterable<Uint8Array>) => {
  let text = ""
  for await (const chunk of body) text += Buffer.from(chunk).toString()
  return text
}

/** A layer that notes its builds and releases. */
const watched = (log: Array<string>, build: Effect.Effect<unknown, unknown> = Effect.void) =>
  Layer.scopedContext(
    Effect.gen(function* () {
      log.push("build")
      yield* Effect.addFinalizer(() => Effect.sync(() => log.push("release")))
      yield* build
      return yield* Effect.context()
    })
  )

describe("createClient", () => {
  it("gives values and responses, which can be read after close and print no secret", async () => {
    const { api, seen } = await setUp()
    expect(await api.get("/users/{id}", { path: { id: 7 }, schema: User, signal: undefined })).toEqual({ id: 7 })
    expect(await api.post("/", { schema: User, response: true })).toMatchObject({ status: 200, value: { id: 7 } })
    for (const verb of ["head", "put", "patch", "delete", "options"]) await api[verb]("/")
    const response = await api.request("PURGE", "/")
    await api.close()
    expect(seen.map(({ method }) => method).join(" ")).toBe("GET POST HEAD PUT PATCH DELETE OPTIONS PURGE")
    expect(seen[0].url).toBe("/users/7")
    expect([await response.text(), await response.json(), await response.decode(User)]).toEqual([
      '{"id":7}',
      { id: 7 },
      { id: 7 }
    ])
    expect(await failure(response.decode(Schema.Number))).toMatchObject({ reason: { _tag: "Decode" } })
    expect(inspect(response) + JSON.stringify(response)).not.toContain("s3cret")
  })

  it("rejects with the errors themselves", async () => {
    const { api } = await setUp()
    const mine = new Error("mine")
    expect(await failure(api.get("/missing"))).toBeInstanceOf(HttpError)
    expect(await failure(api.stream("GET", "/missing"))).toMatchObject({ status: 404 })
    expect(await failure(api.get("/hang", { timeout: 20 }))).toBeInstanceOf(TimeoutError)
    expect(await failure(api.get("/missing", { errors: { 404: () => mine } }))).toBe(mine)
    expect(await failure(api.get("/", { middleware: () => () => Effect.die(mine) }))).toBe(mine)
    await expect(api.get("/", { timeot: 1 })).rejects.toThrow("timeot")
    await expect(api.get("/", { signal: new AbortController() })).rejects.toThrow(/signal.*AbortSignal/)
    expect(() => createClient({}, MemoryCache.layer)).toThrow("takes Layers")
    await expect(createClient({ timeot: 1 }).get("/")).rejects.toThrow("timeot")
  })

  it("uses its layers, and shares them with the clients that `with` derives", async () => {
    const { api, seen, baseUrl } = await setUp({}, MemoryCache.layer())
    await api.get("/")
    expect((await api.with({ tags: { a: "b" } }).get("/")).cache).toBe("hit")
    await api.cache.delete("/")
    expect((await api.get("/")).cache).toBe("miss")
    await api.cache.clear()
    const applied = vi.fn((next) => next)
    const tenant = api
      .with({ headers: { "x-tenant": "a" }, middleware: applied })
      .with({ credentials: Bearer.make({ origin: baseUrl, token: "t" }) })
    await tenant.get("/a")
    await tenant.run(Http.get("/b"))
    for (const { headers } of seen.slice(-2))
      expect(headers).toMatchObject({ "x-tenant": "a", authorization: "Bearer t" })
    expect(applied).toHaveBeenCalledOnce()
    await api.charge({ key: "k", limit: 5, per: "1 hour", cost: 2 })
    await api.reset()
    await api.close()
    expect(await failure(tenant.get("/"))).toMatchObject(closed)
  })

  it("takes a mock as a layer", async () => {
    const api = createClient({}, MockTransport.layer({ "GET /": Reply.json({ id: 1 }) }))
    expect(await api.get("http://127.0.0.1:1/", { schema: User })).toEqual({ id: 1 })
    await api.close()
  })

  it("adds up the credentials of several layers", async () => {
    const mock = MockTransport.layer({ "GET /": Reply.text("ok") })
    const sent = []
    const signerFor = (origin) => Signer.layer({ origin, sign: (request) => (sent.push(origin), request) })
    const origins = ["http://127.0.0.1:1", "http://127.0.0.1:2"]
    const api = createClient({}, ...origins.map(signerFor), mock)
    for (const origin of origins) await api.get(origin)
    await api.close()
    expect(sent).toEqual(origins)
  })

  it("builds once, at the first call, and again after a build has failed", async () => {
    const log = []
    const down = new Error("down")
    const { api } = await setUp(
      {},
      watched(
        log,
        Effect.suspend(() => (log.length === 1 ? Effect.fail(down) : Effect.void))
      )
    )
    expect(log).toEqual([])
    expect(await Promise.all([failure(api.get("/")), failure(api.get("/"))])).toEqual([down, down])
    await Promise.all([api.get("/"), api.get("/")])
    await Promise.all([api.close(), api.close()])
    expect(log).toEqual(["build", "release", "build", "release"])
  })
})

describe("a signal", () => {
  const reason = new Error("stop")

  it("that is already aborted builds and sends nothing", async () => {
    const log = []
    const { api } = await setUp({}, watched(log))
    const signal = AbortSignal.abort(reason)
    expect(await failure(api.get("/", { signal }))).toBe(reason)
    expect(await failure(api.stream("GET", "/", { signal }))).toBe(reason)
    expect(log).toEqual([])
  })

  it("stops a call, and frees its connection", async () => {
    const { api, holds } = await setUp()
    const controller = new AbortController()
    const call = failure(api.get("/hang", { signal: controller.signal }))
    await holds(1)
    controller.abort(reason)
    expect(await call).toBe(reason)
    expect((await api.state()).calls).toBe(0)
    await holds(0)
  })

  it("stops a body that nobody is reading", async () => {
    const { api, holds } = await setUp()
    const controller = new AbortController()
    const response = await api.stream("GET", "/open", { signal: controller.signal })
    controller.abort(reason)
    await holds(0)
    expect(await failure(textOf(response.body))).toBe(reason)
  })

  it("stops a loop in mid-stream", async () => {
    const { api, holds } = await setUp()
    const controller = new AbortController()
    const loop = async () => {
      for await (const { data } of api.iterate(Sse.stream("GET", "/open"), { signal: controller.signal }))
        if (data) setTimeout(() => controller.abort(reason))
    }
    expect(await failure(loop())).toBe(reason)
    await holds(0)
  })

  it("is left with no listener", async () => {
    const { api } = await setUp()
    const { signal } = new AbortController()
    await api.get("/", { signal })
    await failure(api.get("/missing", { signal }))
    await textOf((await api.stream("GET", "/", { signal })).body)
    await (await api.stream("GET", "/open", { signal })).cancel()
    expect(getEventListeners(signal, "abort")).toEqual([])
  })
})

describe("a stream", () => {
  it("is read once, and throws if it is cut short or cancelled", async () => {
    const { api, held } = await setUp()
    const whole = await api.stream("GET", "/")
    expect(await textOf(whole.body)).toBe('{"id":7}')
    await expect(textOf(whole.body)).rejects.toThrow("only once")
    const cut = await api.stream("GET", "/open")
    for (const response of held) response.destroy()
    expect(await failure(textOf(cut.body))).toBeInstanceOf(HttpError)
    const cancelled = await api.stream("GET", "/open")
    await cancelled.cancel()
    expect(await failure(textOf(cancelled.body))).toMatchObject({ name: "AbortError" })
  })

  it("frees its connection when its loop is left", async () => {
    const { api, holds } = await setUp()
    for await (const chunk of (await api.stream("GET", "/open")).body) if (chunk.length > 0) break
    expect((await api.state()).calls).toBe(0)
    await holds(0)
  })

  it("of events can be left while it waits for the next", async () => {
    const { api, holds } = await setUp()
    const events = api.iterate(Sse.stream("GET", "/open", { schema: User }))[Symbol.asyncIterator]()
    expect((await events.next()).value.data).toEqual({ id: 1 })
    const waiting = events.next()
    await events.return!()
    expect((await waiting).done).toBe(true)
    await holds(0)
  })
})

describe("close", () => {
  it("lets earlier calls finish, and refuses later ones at once", async () => {
    const { api, held, holds } = await setUp({ shutdownGrace: "30 seconds" })
    const earlier = api.get("/hang")
    const closing = api.close()
    expect(await failure(api.get("/"))).toMatchObject(closed)
    await holds(1)
    for (const response of held) response.end("late")
    expect(await (await earlier).text()).toBe("late")
    await closing
    expect(await failure(api.stream("GET", "/"))).toMatchObject(closed)
  })

  it("fails what outlasts the grace", async () => {
    const { api, holds } = await setUp()
    const call = failure(api.get("/hang"))
    const body = failure(textOf((await api.stream("GET", "/open")).body))
    await holds(2)
    await api.close()
    for (const error of [await call, await body]) expect(error).toMatchObject({ reason: { _tag: "Closed" } })
    await holds(0)
  })

  it("builds none of the layers of a client that was never used", async () => {
    const log = []
    const { api } = await setUp({}, watched(log))
    await api.close()
    expect(await failure(api.get("/"))).toMatchObject(closed)
    expect(log).toEqual([])
  })

  it("gives up on a build that hangs, as a signal does", async () => {
    const log = []
    const { api } = await setUp({}, watched(log, Effect.never))
    const call = failure(api.get("/"))
    expect(await failure(api.get("/", { signal: AbortSignal.timeout(10) }))).toMatchObject({ name: "TimeoutError" })
    await api.close()
    expect(await call).toMatchObject(closed)
    expect(log).toEqual(["build", "release"])
  })
})
