// The same scenarios through Node's `fetch` and through `Fetch.make`. `DIFFERENT` has the intended differences.
import { buffer } from "node:stream/consumers"
import { gzipSync } from "node:zlib"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Courier, Fetch } from "effect-courier"
import { httpServer } from "../support/servers.js"

const GZIP = gzipSync("hello ".repeat(1000))

const ROUTES = {
  echo: async (res) => {
    const { method, headers } = res.req
    const body = (await buffer(res.req)).toString()
    const boundary = /boundary=(.*)/.exec(headers["content-type"] ?? "")?.[1]
    const plain = (text) => (boundary ? text?.replaceAll(boundary, "B").trimEnd() : text)
    const { host, authorization, "x-own": own, "content-type": type } = headers
    res.end(JSON.stringify({ method, host, authorization, own, type: plain(type), body: plain(body) }))
  },
  hops: (res, left) => res.writeHead(left > 0 ? 302 : 200, { location: `/hops/${left - 1}` }).end("arrived"),
  to: (res, status, query) => res.writeHead(status, query.has("url") ? { location: query.get("url") } : {}).end("own"),
  coded: (res, status, query) => res.writeHead(status, { "content-encoding": query.get("as") }).end("not compressed"),
  gzip: (res, length) => res.writeHead(200, { "content-encoding": "gzip" }).end(GZIP.subarray(0, length || undefined)),
  cut: (res, status) =>
    res.writeHead(status, { "content-length": 100 }).write("half", () => setTimeout(() => res.destroy(), 50)),
  open: (res) => res.write("first"),
  stalled: (res, status) => res.writeHead(status).write("first"),
  reset: (res) => res.socket.resetAndDestroy(),
  close: (res) => res.destroy(),
  hang: () => undefined
}

const serve = httpServer((req, res) => {
  const { pathname, searchParams } = new URL(req.url, "http://host")
  const [, name, number] = pathname.split("/")
  Promise.resolve(ROUTES[name](res, Number(number), searchParams)).catch(() => undefined)
})

const failure = (error) =>
  error instanceof TypeError && /^(?:fetch failed|terminated)$/.test(error.message)
    ? `${error.message} ${error.cause?.code ?? ""}`.trim()
    : (error.name ?? error)

/** All that a caller sees, and at which step a failure comes. */
const observe = (responding) =>
  responding.then(
    async (response) => {
      const { status, redirected, url } = response
      const body = await response.text().catch((error) => `text() rejects: ${failure(error)}`)
      return { status, redirected, url, body }
    },
    (error) => `rejects: ${failure(error)}`
  )

const get =
  (path, init?) =>
  (fetch, { url }) =>
    observe(fetch(url + path, init))
const post =
  (path, body, init?) =>
  (fetch, { url }) =>
    observe(fetch(url + path, { method: "POST", body: body(), duplex: "half", ...init }))
const bodyOf = (scenario) => async (fetch, servers) => {
  const seen = await scenario(fetch, servers)
  return seen.body ?? seen
}

const form = () => {
  const data = new FormData()
  data.append("text", "a\nb\rc\r\nd")
  data.append('na\nme"', "é")
  data.append("file", new File(["a\nb"], "a\n.txt"))
  return data
}

/**
 * For the bridge, a signal as from the `abort-controller` package: no `reason`, and no `throwIfAborted`. Node 20 takes
 * one and Node 24 does not, so Node gets a real one.
 */
const polyfilled =
  (scenario) =>
  (fetch, { url }) => {
    const own = Object.assign(new EventTarget(), { aborted: false })
    const abortOwn = () => Object.assign(own, { aborted: true }).dispatchEvent(new Event("abort"))
    const real = new AbortController()
    const [signal, abort] = fetch === globalThis.fetch ? [real.signal, () => real.abort()] : [own, abortOwn]
    return observe(scenario((path) => fetch(url + path, { signal }), abort))
  }

const abortedUpload =
  (isEarly, asRequest) =>
  async (fetch, { url }) => {
    const controller = new AbortController()
    let cancelled = "not cancelled"
    let pulls = 0
    const body = new ReadableStream({
      pull: (stream) => (pulls++ < 2 ? stream.enqueue(new Uint8Array(1)) : controller.abort("why")),
      cancel: (reason) => void (cancelled = `cancelled: ${reason}`)
    })
    if (isEarly) controller.abort("why")
    const init = { method: "POST", body, duplex: "half", signal: controller.signal }
    const seen = await observe(asRequest ? fetch(new Request(`${url}/hang`, init)) : fetch(`${url}/hang`, init))
    await new Promise((resolve) => setTimeout(resolve, 50))
    return `${seen}, ${cancelled}`
  }

const each = (values, scenario) => Object.fromEntries(values.map(scenario))

const ALIKE = {
  "a refused connection": (fetch, { closed }) => observe(fetch(closed)),
  "a reset": get("/reset"),
  "20 redirects": get("/hops/20"),
  "21 redirects": get("/hops/21"),
  ...each([301, 302, 303, 307, 308], (status) => [
    `a POST that meets ${status}`,
    post(`/to/${status}?url=/echo`, () => "a")
  ]),
  ...each(["follow", "manual", "error"], (redirect) => [
    `redirect: ${redirect}`,
    get("/to/302?url=/echo", { redirect })
  ]),
  ...each(["follow", "manual", "error"], (redirect) => [
    `redirect: ${redirect}, with no Location`,
    get("/to/302", { redirect })
  ]),
  "redirect: error, with a 300": get("/to/300?url=/echo", { redirect: "error" }),
  "a wrong redirect mode": get("/echo", { redirect: "never" }),
  "a redirect to another scheme": get("/to/302?url=data:,a"),
  "a stream that meets 307": post("/to/307?url=/echo", () => new Blob(["a"]).stream()),
  "a Host header": get("/echo", { headers: { Host: "front.test", "X-Own": "kept" } }),
  "a Request's Host header": (fetch, { url }) =>
    observe(fetch(new Request(`${url}/echo`, { headers: { host: "front.test" } }))),
  "a header with a line break": get("/echo", { headers: { "x-own": "a\nb" } }),
  "a GET with a body": get("/echo", { body: "a" }),
  "line breaks in a form": post("/echo", form),
  "line breaks in URLSearchParams": post("/echo", () => new URLSearchParams({ a: "b\nc" })),
  "a polyfilled signal": polyfilled((send) => send("/echo")),
  "a polyfilled signal that has aborted": polyfilled((send, abort) => (abort(), send("/echo"))),
  "a polyfilled signal that aborts before the head": polyfilled(
    (send, abort) => (setTimeout(abort, 20), send("/hang"))
  ),
  "a polyfilled signal that aborts in the body": polyfilled((send, abort) =>
    send("/open").finally(() => setTimeout(abort, 20))
  ),
  "a signal that times out": (fetch, { url }) => observe(fetch(`${url}/hang`, { signal: AbortSignal.timeout(20) })),
  "an upload that has been aborted": abortedUpload(true, false),
  "a Request's upload that has been aborted": abortedUpload(true, true),
  gzip: get("/gzip/0"),
  ...each([201, 401, 404, 503], (status) => [`a ${status} that is not gzip`, get(`/coded/${status}?as=gzip`)])
}

/** A scenario, what Node gives, and what the bridge gives. */
const DIFFERENT = {
  "a closed connection has the system's code": [
    get("/close"),
    "rejects: fetch failed UND_ERR_SOCKET",
    "rejects: fetch failed ECONNRESET"
  ],
  ...each([200, 401, 503], (status) => [
    `so has a ${status} whose body is cut`,
    [
      bodyOf(get(`/cut/${status}`)),
      "text() rejects: terminated UND_ERR_SOCKET",
      "text() rejects: terminated ECONNRESET"
    ]
  ]),
  "gzip that stops short is a failure": [
    bodyOf(get("/gzip/30")),
    expect.stringMatching(/^(?:h|$)/),
    "text() rejects: terminated Z_BUF_ERROR"
  ],
  "an unknown coding is a failure": [
    bodyOf(get("/coded/200?as=compress")),
    "not compressed",
    "text() rejects: terminated"
  ],
  "an upload under way is cancelled by an abort": [
    abortedUpload(false, false),
    "rejects: why, not cancelled",
    "rejects: why, cancelled: why"
  ],
  "no header of the caller's follows a redirect to another origin": [
    (fetch, { url, other }) =>
      bodyOf(get(`/to/302?url=${other}/echo`, { headers: { "x-own": "key" } }))(fetch, { url }),
    expect.stringContaining('"own":"key"'),
    expect.not.stringContaining("key")
  ],
  "a URL's user and password are sent": [
    (fetch, { url }) => bodyOf(get("/echo"))(fetch, { url: url.replace("//", "//a:b@") }),
    "rejects: TypeError",
    expect.stringContaining("Basic YTpi")
  ],
  "a status that may be retried comes with its body": [
    (fetch, { url }) =>
      fetch(`${url}/stalled/503`, { signal: AbortSignal.timeout(1000) }).then(({ status }) => status, failure),
    503,
    "TimeoutError"
  ],
  "integrity is refused": [get("/to/200", { integrity: "sha256-wrong" }), "rejects: fetch failed", "rejects: TypeError"]
}

const both = (scenario) =>
  Effect.gen(function* () {
    const [{ url }, { url: other }] = [yield* serve, yield* serve]
    const { url: closed } = yield* Effect.scoped(serve)
    const bridged = yield* Fetch.make()
    const run = (fetch) => Effect.promise(() => scenario(fetch, { url, other, closed }))
    return [yield* run(fetch), yield* run(bridged)]
  }).pipe(Effect.provide(Courier.layer({ shutdownGrace: 0 })))

for (const [name, scenario] of Object.entries(ALIKE)) {
  it.scopedLive(`is like Node's fetch: ${name}`, () =>
    Effect.map(both(scenario), ([node, ours]) => expect(ours).toEqual(node))
  )
}

for (const [name, [scenario, ...expected]] of Object.entries(DIFFERENT)) {
  it.scopedLive(`differs on purpose: ${name}`, () =>
    Effect.map(both(scenario), (seen) => expect(seen).toEqual(expected))
  )
}
