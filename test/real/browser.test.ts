import { readFileSync } from "node:fs"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"
import { fileURLToPath } from "node:url"
import { gzipSync } from "node:zlib"
import { type Browser, chromium, type Page } from "playwright-core"
import { build, type Rollup } from "vite"
import { afterAll, beforeAll, beforeEach, expect, it, vi } from "vitest"
import { describeIf, locate } from "./support/program.js"

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url))

/** The whole of what the `browser` condition leads to, from its source unless `COURIER_BUILT` is set. */
const bundle = async () => {
  const { exports } = JSON.parse(readFileSync(inRepository("package.json"), "utf8"))
  const sourceOf = (built: string) =>
    inRepository(process.env.COURIER_BUILT === "true" ? built : built.replace(/dist(.*)\.js/, "src$1.ts"))
  const alias = {
    "effect-courier/promise": sourceOf(exports["./promise"].browser),
    "effect-courier": sourceOf(exports["."].browser.default)
  }
  const { output } = (await build({
    configFile: false,
    logLevel: "error",
    resolve: { alias },
    build: {
      write: false,
      minify: false,
      rollupOptions: { input: inRepository("test/real/browser/app.ts"), output: { inlineDynamicImports: true } }
    }
  })) as Rollup.RollupOutput
  return output[0]
}

const OFFLINE = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"],
  ...["--disable-component-update", "--disable-sync", "--no-proxy-server"],
  "--host-resolver-rules=MAP app.test 127.0.0.1, MAP api.test 127.0.0.1, MAP other.test 127.0.0.1, MAP * ~NOTFOUND"
]

describeIf(locate("chromium") !== undefined, "apt-get install chromium", "a Vite bundle in Chromium", () => {
  let script: Rollup.OutputChunk
  let browser: Browser
  let page: Page
  let seen: Array<{ host: string; method: string; path: string; headers: Record<string, unknown>; isOver: boolean }>

  const serve: RequestListener = async (request, response) => {
    const { method = "", headers } = request
    const { hostname: host, pathname: path, searchParams } = new URL(request.url!, `http://${headers.host}`)
    if (path === "/app.js") return response.setHeader("content-type", "text/javascript").end(script.code)
    if (path === "/shop/") return response.end('<!doctype html><script type="module" src="/app.js"></script>')
    if (path === "/favicon.ico") return response.end()
    const entry = { host, method, path, headers, isOver: false }
    seen.push(entry)
    response.on("close", () => (entry.isOver = true))
    if (path !== "/no-cors") response.setHeader("access-control-allow-origin", "*")
    if (method === "OPTIONS") return response.setHeader("access-control-allow-headers", "*, authorization").end()
    if (path === "/redirect") return response.writeHead(302, { location: searchParams.get("to")! }).end()
    if (path === "/gzip") return response.setHeader("content-encoding", "gzip").end(gzipSync("unzipped"))
    if (path === "/cookie") return response.setHeader("set-cookie", "a=1").end(headers.cookie)
    if (path === "/endless") return response.setHeader("content-type", "text/event-stream").write("first")
    if (!path.startsWith("/flaky")) return response.end(JSON.stringify(`${path} ${await request.toArray()}`.trim()))
    return seen.length < 3 ? response.writeHead(503).end() : response.end('{"id":7,"joined":"2020-06-01"}')
  }
  const server = createServer(serve)
  const at = (host: string, path = "") => `http://${host}.test:${(server.address() as AddressInfo).port}${path}`
  const run = (name: string, ...args: Array<unknown>) =>
    page.evaluate(([name, args]) => globalThis.scenarios[name](...args), [name, args])

  beforeAll(async () => {
    seen = []
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
    script = await bundle()
    browser = await chromium.launch({ executablePath: locate("chromium"), args: OFFLINE })
    page = await browser.newPage()
    const errors: Array<Error> = []
    await page.on("pageerror", (error) => errors.push(error)).goto(at("app", "/shop/"))
    expect(errors).toEqual([])
  }, 180_000)
  beforeEach(() => void (seen = []))
  afterAll(async () => {
    await browser?.close()
    server.close().closeAllConnections()
  })

  it("holds nothing of Node's", async () => {
    expect(script.moduleIds.filter((id) => /node:|browser-external|undici/.test(id))).toEqual([])
    expect(script.imports).toEqual([])
    expect(await run("exports")).toEqual(expect.arrayContaining(["HttpLive", "FetchTransport", "TokenBucket"]))
  })

  it("gives Promises, and frees the connection of a loop that is left", async () => {
    expect(await run("promises")).toEqual({ json: "/echo", first: "first", afterClose: "Closed" })
    await vi.waitUntil(() => seen.every(({ isOver }) => isOver), { timeout: 15_000 })
  })

  it("records HAR", async () => {
    const entry = { request: { url: at("app", "/echo?q=REDACTED") }, response: { status: 200 } }
    expect(await run("har")).toMatchObject({ log: { entries: [entry] } })
  })

  it("makes typed calls, and retries them", async () => {
    expect(await run("user")).toEqual({ id: 7, year: 2020, attempts: 3 })
    expect(await run("wrongShape")).toMatchObject({ _tag: "HttpError", reason: { _tag: "Decode" } })
  })

  it("keeps one idempotency key on a page without crypto.randomUUID", async () => {
    expect(await page.evaluate(() => typeof crypto.randomUUID)).toBe("undefined")
    expect(await run("order")).toMatchObject({ id: 7 })
    const keys = seen.map(({ headers }) => headers["idempotency-key"])
    expect(keys).toEqual([keys[0], keys[0], keys[0]])
    expect(keys[0]).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)
  })

  it("resolves relative URLs against the page, and never to another origin", async () => {
    expect(await run("get", "cart")).toMatchObject({ url: at("app", "/shop/cart") })
    expect(await run("get", "/users", {}, { baseUrl: "/v1" })).toMatchObject({ url: at("app", "/v1/users") })
    for (const url of [at("other").slice(5), at("other").replace("http://", "/\\")]) {
      expect(await run("get", url)).toMatchObject({ reason: { _tag: "InvalidRequest" }, sent: false })
    }
  })

  it("needs no preflight by default, and sends traceparent to the page's origin alone", async () => {
    await run("traced", at("api", "/a"))
    await run("traced", "/a")
    expect(seen.map(({ method, host, headers }) => [method, host, "traceparent" in headers])).toEqual([
      ["GET", "api.test", false],
      ["GET", "app.test", true]
    ])
  })

  it("follows a redirect when nothing private would go along, and does not cache it", async () => {
    const url = at("other", "/there")
    expect(await run("cached", `/redirect?to=${url}`)).toEqual({ text: '"/there"', url, cache: "miss" })
    expect(await run("cached", "/here")).toMatchObject({ cache: "hit" })
  })

  it.each(["app", "api"])("takes nothing private from %s to another origin", async (host) => {
    const path = `/redirect?to=${at("other", "/there")}`
    const failures = [
      await run("bearer", at(host), path),
      await run("get", path, {}, { baseUrl: at(host), headers: { "x-tenant": "a" } }),
      await run("secretQuery", at(host, path))
    ]
    const parts = ['"authorization"', '"x-tenant"', "a secret in the query"]
    expect(failures).toMatchObject(parts.map((part) => ({ message: expect.stringContaining(part) })))
    expect(failures[0].reason._tag).toBe(host === "app" ? "Network" : "Redirect")
    expect(new Set(seen.map((each) => each.host))).toEqual(new Set([`${host}.test`]))
  })

  it("follows with a credential within the page's origin, or with a header that may be kept", async () => {
    expect(await run("bearer", at("app"), "/redirect?to=/there")).toMatchObject({ text: '"/there"' })
    expect(seen[1]?.headers.authorization).toBe("Bearer s3cret-token")
    const options = { headers: { "x-tenant": "a" }, redirects: { keepHeaders: ["x-tenant"] } }
    expect(await run("get", at("api", "/redirect?to=/there"), options)).toMatchObject({ text: '"/there"' })
  })

  it("streams, decodes, cancels and times out", async () => {
    expect(await run("firstChunk")).toBe("first")
    expect(await run("get", "/endless", { timeout: 300 })).toMatchObject({ _tag: "TimeoutError", phase: "total" })
    await vi.waitUntil(() => seen.every(({ isOver }) => isOver), 10_000)
    expect(await run("upload")).toMatchObject({ text: '"/echo ab"' })
    expect(await run("get", "/gzip")).toMatchObject({ text: "unzipped" })
  })

  it("leaves cookies to the browser", async () => {
    expect(await run("cookies", "same-origin")).toMatchObject({ text: "a=1" })
    expect(await run("cookies", "omit")).toMatchObject({ text: "" })
  })

  it("names what cannot work", async () => {
    const saying = (text: string) => expect.stringContaining(text)
    for (const name of ["tls", "proxy", "dns", "pool", "socketPath", "http2", "allow"]) {
      expect(await run("get", "/", {}, { [name]: {} })).toEqual({
        defect: saying(`"${name}" cannot work in a browser`)
      })
    }
    for (const [name, value] of Object.entries({ compress: "gzip", decompress: false })) {
      expect(await run("get", "/", { [name]: value, body: name === "compress" ? "a" : undefined })).toMatchObject({
        message: saying(`"${name}"`)
      })
    }
    expect(await run("jar")).toEqual({ defect: saying("CookieJar cannot work") })
    expect(await run("file")).toMatchObject({ message: saying("Body.file cannot work") })
    expect(await run("get", "/", { headers: { cookie: "a=1" } })).toMatchObject({ message: saying('header "cookie"') })
    expect(seen).toEqual([])
    expect(await run("allowNone", "/redirect?to=/there")).toMatchObject({ message: saying("redirects.allow") })
    expect(await run("get", at("api", "/no-cors"), { retry: false })).toMatchObject({ message: saying("CORS") })
  })
})
