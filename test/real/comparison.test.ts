// The README's comparison says what other clients do. This holds it to the versions that are installed.
import { readFileSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http, HttpLive } from "effect-courier"
import { Reply, TestServer } from "effect-courier/testing"
import got from "got"
import ky from "ky"
import { Agent, interceptors, request } from "undici"
import { callOwn, own } from "./support/effectsOwn.js"

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8")
const rows = read("README.md")
  .split("\n")
  .map((line) => line.split(/\s*\|\s*/).slice(1, -1))
const cells = (label: string) => rows.find(([first]) => first === label) ?? []
const columns = ["effect-courier", own.name, "got", "ky", "undici"].map((name) =>
  cells("").findIndex((cell) => cell.replaceAll("`", "").split(" ")[0] === name)
)
const row = (label: string) => columns.map((column) => cells(label)[column])

// In the order of the columns. `optIn` turns on retries, redirects and status errors where they are off.
const clients = [
  (method, url, headers) => Effect.runPromise(Effect.provide(Http.request(method, url, { headers }), HttpLive)),
  callOwn,
  (method, url, headers) => got(url, { method, headers }),
  (method, url, headers) => ky(url, { method, headers }),
  async (method, url, headers, optIn) => {
    const added = [interceptors.redirect({ maxRedirections: 1 }), interceptors.retry(), interceptors.responseError()]
    const dispatcher = new Agent().compose(optIn ? added : [])
    await request(url, { method, headers, dispatcher }).finally(() => dispatcher.close())
  }
]

/** Plays `replies` to each client, and gives what the server saw and the message of the client's error. */
const play = (method: string, replies: Array<Reply>, optIn = true) =>
  Effect.forEach(
    clients,
    (call) =>
      Effect.gen(function* () {
        const server = yield* TestServer.make({ replies, fallback: Reply.text("ok") })
        const ended = call(method, `${server.url}/?q=private`, {}, optIn)
        const message = yield* Effect.promise(() => ended.then(() => "", String))
        return { message, requests: yield* server.requests }
      }),
    { concurrency: "unbounded" }
  )

const yesOrNo = (isSo: boolean) => (isSo ? "Yes" : "No")

it("names the versions that are installed", () => {
  const versions = [own, { name: "got" }, { name: "ky" }, { name: "undici" }].map(
    ({ name, inPackage = name }) => `${name} ${JSON.parse(read(`node_modules/${inPackage}/package.json`)).version}`
  )
  expect(row("").map((cell) => cell.replaceAll("`", ""))).toEqual(["effect-courier", ...versions])
})

it.scopedLive("says which retry unasked", () =>
  Effect.map(play("GET", [Reply.status(503)], false), (seen) =>
    expect(seen.map(({ requests }) => (requests.length > 1 ? "On" : "Opt-in"))).toEqual(row("Retries"))
  )
)

it.scopedLive("says which repeat a POST", () =>
  Effect.map(play("POST", [Reply.status(503)]), (seen) =>
    expect(seen.map(({ requests }) => yesOrNo(requests.length > 1))).toEqual(row("They repeat a POST after a 503"))
  )
)

it.scopedLive("says which obey Retry-After", () =>
  Effect.gen(function* () {
    const seen = yield* play("GET", [Reply.status(429, { headers: { "retry-after": "4" } })])
    const waits = seen.map(({ requests: [first, second] }) => second.at - first.at)
    expect(waits.map((ms) => yesOrNo(ms > 3900))).toEqual(row("They obey `Retry-After`"))
  })
)

it.scopedLive("says which take a key to another origin", () =>
  Effect.gen(function* () {
    const keys = yield* Effect.forEach(clients, (call) =>
      Effect.gen(function* () {
        const other = yield* TestServer.make({ fallback: Reply.text("ok") })
        const first = yield* TestServer.make({ fallback: Reply.status(302, { headers: { location: other.url } }) })
        yield* Effect.promise(() => call("GET", first.url, { "x-api-key": "key" }, true))
        return yesOrNo("x-api-key" in (yield* other.takeRequest).headers)
      })
    )
    expect(keys).toEqual(row("`X-Api-Key` follows a redirect to another origin"))
  })
)

it.scopedLive("says which show a query in an error", () =>
  Effect.gen(function* () {
    const messages = (yield* play("GET", [Reply.status(404)])).map(({ message }) => message)
    expect(messages).not.toContain("")
    const shown = messages.map((text) =>
      text.includes("private") ? "Shown" : text.includes("?q=") ? "Masked" : "No URL"
    )
    expect(shown).toEqual(row("Query values in a status error's message"))
  })
)
