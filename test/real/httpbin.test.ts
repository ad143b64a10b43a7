import { expect, it } from "@effect/vitest"
import { Effect, Layer, Redacted, Schedule, Schema, Stream } from "effect"
import { BasicAuth, Bearer, Courier, Http, MemoryCookieJar } from "effect-courier"
import { httpbin } from "./support/httpbin.js"
import { describeWith } from "./support/program.js"

const Strings = Schema.Record({ key: Schema.String, value: Schema.String })
const Echo = Schema.Record({ key: Schema.String, value: Schema.Unknown })
const AWKWARD = "a b&c=d+é/?#%😀"

describeWith(httpbin, "httpbin", (server) => {
  const test = (
    name: string,
    body: Parameters<typeof Effect.gen>[1],
    services: () => Layer.Layer<never, unknown> = () => Layer.empty
  ) =>
    it.scopedLive(name, () =>
      Effect.provide(Effect.gen(body), Courier.layer({ baseUrl: server().origin }).pipe(Layer.provide(services())))
    )

  for (const method of ["GET", "POST", "PUT", "PATCH", "DELETE", "TRACE"])
    test(`sends ${method}`, function* () {
      expect(yield* Http.request(method, "/anything", { schema: Echo })).toMatchObject({ method })
    })

  test("HEAD has a length and no body, and OPTIONS lists the methods", function* () {
    const head = yield* Http.head("/bytes/100")
    expect([head.headers["content-length"], head.bytes.length]).toEqual(["100", 0])
    expect((yield* Http.options("/get")).headers.allow).toContain("GET")
  })

  test("text stays text in a query, a form and JSON", function* () {
    const values = { [AWKWARD]: AWKWARD, list: ["1", "2"] }
    const echo = yield* Http.post("/post", { query: values, form: values, schema: Echo })
    expect([echo.args, echo.form]).toEqual([values, values])
    expect((yield* Http.post("/post", { json: values, schema: Echo })).json).toEqual(values)
  })

  test("bytes arrive unchanged", function* () {
    const echo = yield* Http.put("/put", { body: Uint8Array.of(0, 255, 254), schema: Echo })
    expect(echo.data).toBe("data:application/octet-stream;base64,AP/+")
  })

  for (const [path, flag] of Object.entries({ "/gzip": "gzipped", "/deflate": "deflated", "/brotli": "brotli" }))
    test(`decodes ${path}`, function* () {
      expect(yield* Http.get(path, { schema: Echo })).toMatchObject({ [flag]: true })
    })

  test("decodes UTF-8", function* () {
    expect(yield* (yield* Http.get("/base64/w6nigqw=")).text).toBe("é€")
  })

  test("follows redirects up to the limit", function* () {
    const response = yield* Http.get("/absolute-redirect/3")
    expect([String(response.url), response.redirects.length]).toEqual([`${server().origin}/get`, 3])
    expect((yield* Effect.flip(Http.get("/redirect/3", { redirects: 2 }))).reason._tag).toBe("Redirect")
  })

  for (const [status, method] of Object.entries({ 301: "GET", 302: "GET", 303: "GET", 307: "POST", 308: "POST" }))
    test(`a POST becomes a ${method} after ${status}`, function* () {
      const query = { url: "/anything", status_code: status }
      const echo = yield* Http.post("/redirect-to", { query, json: [1], schema: Echo })
      expect(echo).toMatchObject({ method, json: method === "POST" ? [1] : null })
    })

  test("retries a GET that gets 503, but neither a POST that gets 500 nor a 404", function* () {
    const retry = Schedule.recurs(2)
    expect(yield* Effect.flip(Http.get("/status/503", { retry }))).toMatchObject({ status: 503, attempts: 3 })
    expect(yield* Effect.flip(Http.post("/status/500", { retry }))).toMatchObject({ status: 500, attempts: 1 })
    expect(yield* Effect.flip(Http.get("/status/404", { retry }))).toMatchObject({ status: 404, attempts: 1 })
  })

  test("names the limit that ran out", function* () {
    const error = yield* Effect.flip(Http.get("/delay/10", { timeout: { headers: 100 }, retry: false }))
    expect(error).toMatchObject({ _tag: "TimeoutError", phase: "headers" })
  })

  test("refuses a body over the limit, and one that does not fit the schema", function* () {
    expect((yield* Effect.flip(Http.get("/stream-bytes/5000", { maxBodyBytes: 4999 }))).reason._tag).toBe("TooLarge")
    expect((yield* Effect.flip(Http.get("/get", { schema: Strings }))).reason._tag).toBe("Decode")
  })

  test("streams a chunked body", function* () {
    const { body } = yield* Http.stream("GET", "/stream/20")
    const lines = yield* body.pipe(Stream.decodeText(), Stream.splitLines, Stream.runCollect)
    expect([...lines].map((line) => JSON.parse(line).id)).toEqual([...Array(20).keys()])
  })

  test(
    "keeps and deletes cookies across redirects",
    function* () {
      const schema = Schema.Struct({ cookies: Strings })
      expect((yield* Http.get("/cookies/set?a=1&b=2", { schema })).cookies).toEqual({ a: "1", b: "2" })
      expect((yield* Http.get("/cookies/delete?a", { schema })).cookies).toEqual({ b: "2" })
    },
    MemoryCookieJar.layer
  )

  test(
    "passes basic authentication",
    function* () {
      expect(yield* Http.get("/basic-auth/ada/a:b", { schema: Echo })).toMatchObject({ authenticated: true })
      expect((yield* Effect.flip(Http.get("/basic-auth/ada/other"))).status).toBe(401)
    },
    () => BasicAuth.layer({ origin: server().origin, username: "ada", password: Redacted.make("a:b") })
  )

  test(
    "a token does not follow a redirect to another origin",
    function* () {
      const headersAt = (url: string) =>
        Http.get("/redirect-to", { query: { url }, schema: Schema.Struct({ headers: Strings }) })
      expect((yield* headersAt("/headers")).headers.Authorization).toBe("Bearer secret")
      const elsewhere = yield* headersAt(`http://localhost:${server().port}/headers`)
      expect(elsewhere.headers).not.toHaveProperty("Authorization")
    },
    () => Bearer.layer({ origin: server().origin, token: Redacted.make("secret") })
  )
})
