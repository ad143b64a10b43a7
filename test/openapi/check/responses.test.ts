import { inspect } from "node:util"
import { expect, it } from "@effect/vitest"
import { Effect, Logger, Redacted, Stream } from "effect"
import { Http } from "effect-courier"
import { SpecCheck } from "effect-courier/openapi"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"
import { httpServer, liveClient } from "../../support/servers.js"
import { json, specOf, violationsOf } from "./support.js"

const user = {
  type: "object",
  required: ["id", "password"],
  properties: { id: { type: "integer", readOnly: true }, password: { type: "string", writeOnly: true } },
  additionalProperties: { type: "integer" }
}
const responses = {
  200: { ...json(user), headers: { "X-Left": { schema: { type: "integer" } } } },
  "4XX": json({ required: ["code"] })
}
const spec = specOf({
  "/user": { get: { responses, parameters: [{ name: "n", in: "query", schema: { type: "integer" } }] } }
})
const checked = (reply: ReturnType<typeof Reply.json>, options?: SpecCheck.Options) =>
  mocked({ "/{+path}": reply }, { middleware: SpecCheck.middleware(spec, options), retry: false })
const logging = (lines: Array<string>) =>
  Effect.provide(
    Logger.replace(
      Logger.defaultLogger,
      Logger.make(({ message }) => void lines.push(String(message)))
    )
  )

it.effect.each([
  [Reply.json({ id: 1 }), []],
  [Reply.json({}), ["body: id is required"]],
  [Reply.json({ id: 1, password: "x" }), ["body: password is writeOnly, and must be left out"]],
  [Reply.json({ id: 1 }, { headers: { "x-left": "many" } }), ['header "X-Left" must be integer']],
  [Reply.json({}, { status: 404 }), ["body: code is required"]],
  [Reply.text("hi"), ["content type must be application/json, not text/plain"]],
  [Reply.status(200), ["body is missing"]],
  [Reply.status(201), ["status 201 is not documented"]],
  [Reply.status(304), []]
] as const)("checks a response (%#)", ([reply, expected]) =>
  Effect.map(violationsOf(spec, "GET /user", {}, reply), (found) => expect(found).toEqual(expected))
)

it.effect("fails a bad or undocumented request before it is sent", () =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(Http.get("/user?n=x"))
    expect(error).toMatchObject({ sent: false, transient: false, reason: { _tag: "InvalidRequest" } })
    expect(error.message).toContain('the request breaks the spec: query parameter "n" must be integer')
    expect((yield* Effect.flip(Http.get("/other"))).message).toContain("no operation has this method and path")
    expect(yield* MockTransport.requests).toEqual([])
  }).pipe(checked(Reply.json({ id: 1 })))
)

it.effect("fails a bad response with Decode", () =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(Http.get("/user"))
    expect(error).toMatchObject({ sent: true, status: 200, reason: { _tag: "Decode", path: ["id"] } })
  }).pipe(checked(Reply.json({ id: "1" })))
)

it.effect("leaves an outage its Status error, and warns", () =>
  Effect.gen(function* () {
    const lines: Array<string> = []
    const error = yield* Effect.flip(Http.get("/user")).pipe(checked(Reply.status(503)), logging(lines))
    expect(error).toMatchObject({ transient: true, reason: { _tag: "Status" } })
    expect(lines).toEqual(["GET https://api.test/user: the response breaks the spec: status 503 is not documented"])
  })
)

it.effect("has a mode for each side, and a base URL that lets other origins pass", () =>
  Effect.gen(function* () {
    const status = (url: string, options: SpecCheck.Options) =>
      Http.get(url).pipe(
        Effect.match({ onSuccess: () => "passed", onFailure: () => "failed" }),
        checked(Reply.json({}), options)
      )
    expect(yield* status("/user", { responses: "off" })).toBe("passed")
    expect(yield* status("/user?n=x", { responses: "off" })).toBe("failed")
    expect(yield* status("/other", { undocumented: "off" })).toBe("passed")
    expect(yield* status("/proxy/user", { baseUrl: "https://api.test/proxy/", responses: "off" })).toBe("passed")
    expect(yield* status("/user", { baseUrl: "https://api.test/proxy/", responses: "off" })).toBe("failed")
    expect(yield* status("/user", { baseUrl: "https://other.test" })).toBe("passed")
    expect(() => SpecCheck.middleware(spec, { mode: "loud" } as never)).toThrow('mode must be "fail", "warn" or "off"')
    expect(() => SpecCheck.middleware(spec, { strict: true } as never)).toThrow('unknown option "strict"')
  })
)

it.effect.each([{ id: "tok_9f8e7d" }, { id: 1, tok_9f8e7d: "x" }, { id: 1, swordfish: "x" }])(
  "shows no secret (%#)",
  (body) =>
    Effect.gen(function* () {
      const lines: Array<string> = []
      const call = Http.get("/user", { query: { n: "tok_9f8e7d" }, headers: { "x-key": Redacted.make("swordfish") } })
      const error = yield* Effect.flip(call).pipe(checked(Reply.json(body), { requests: "warn" }), logging(lines))
      expect(lines).toHaveLength(1)
      expect(inspect([error, error.message, lines], { depth: 9 })).not.toMatch(/tok_9f8e7d|swordfish/)
    })
)

it.scopedLive("checks a stream's head and leaves its body unread", () =>
  Effect.gen(function* () {
    const server = yield* httpServer((request, response) =>
      response.writeHead(request.url === "/user" ? 200 : 201, { "content-type": "application/json" }).end("{}")
    )
    const http = yield* liveClient({ baseUrl: server.url, middleware: SpecCheck.middleware(spec) })
    const { body } = yield* http.stream("GET", "/user")
    expect(yield* Stream.mkString(Stream.decodeText(body))).toBe("{}")
    expect((yield* Effect.flip(http.stream("GET", "/user?n=1"))).message).toContain("status 201 is not documented")
  })
)
