import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { courier } from "../support/cli.js"
import { httpServer } from "../support/servers.js"
import { HEAD, writeSpec } from "../support/specFiles.js"

const returning = (id: string, $ref: string) =>
  `  /${id}: { get: { operationId: ${id}, responses: { 200: { content: { application/json: { schema: { $ref: "${$ref}" } } } } } } }\n`

it.scopedLive("reads standard input, mends it, and warns of a target that matches nothing", () =>
  Effect.gen(function* () {
    const actions = [
      { target: "$..get", update: { operationId: "renamed" } },
      { target: "$.nope", remove: true }
    ]
    const cwd = yield* writeSpec({ "Pet.json": { type: "string" }, "fix.json": { overlay: "1.0.0", actions } })
    const stdin = `${HEAD}paths:\n${returning("a", "Pet.json")}`
    const { code, stdout, stderr } = yield* courier(["gen", "-", "--overlay", "fix.json"], { cwd, stdin })
    expect(stderr).toMatch(/^warning: fix\.json:\d+:\d+ .*"\$\.nope" matches nothing\n$/)
    expect([code, stdout]).toEqual([0, expect.stringContaining("renamed")])
  })
)

it.scopedLive(
  "stops only for a fault that a chosen operation uses",
  () =>
    Effect.gen(function* () {
      const spec = `${HEAD}paths:\n${returning("good", "#/components/schemas/Good")}${returning("bad", "#/components/schemas/Bad")}
  /missing: { $ref: missing.yaml }
  /odd: { parameters: 5, get: { responses: { 200: { $ref: "https://elsewhere.invalid/a" } } } }
components:
  schemas:
    Good: { type: string }
    Bad: { items: { $ref: "#/components/schemas/Loop" } }
    Loop: { $ref: "#/components/schemas/Loop" }`
      const gen = (operation: string) => courier(["gen", "-", "--operations", operation], { stdin: spec })
      const [good, bad, odd] = yield* Effect.all([gen("good"), gen("bad"), gen("GET /odd")], { concurrency: 3 })
      expect([good.code, good.stderr.match(/left out/g)?.length]).toEqual([0, 4])
      expect([bad.code, bad.stderr]).toEqual([3, expect.stringMatching(/standard input:\d+.*lead back/)])
      expect([odd.code, odd.stderr]).toEqual([3, expect.stringContaining("is remote")])
    }),
  60_000
)

it.scopedLive("sends headers and credentials to the spec's origin alone", () =>
  Effect.gen(function* () {
    const seen: Record<string, string> = {}
    const serving = (answer: (path: string) => string) =>
      httpServer(({ url, headers }, response) => {
        seen[url!] = [headers["x-key"], headers.authorization, headers.cookie].join("|")
        if (url === "/spec") seen.accept = headers.accept!
        const text = answer(url!)
        response
          .writeHead(text.startsWith("http") ? 302 : 200, text.startsWith("http") ? { location: text } : {})
          .end(text)
      })
    const other = yield* serving(() => "type: string")
    const spec = `${HEAD}paths:\n${returning("a", "own")}${returning("b", `${other.url}/other`)}${returning("c", "moved")}`
    const own = yield* serving((path) => ({ "/spec": spec, "/moved": `${other.url}/landed` })[path] ?? "type: string")
    const flags = ["-H", "X-Key: k", "-H", "Accept: a/b", "--bearer", "t", "-b", "c=1", "--remote-refs"]
    expect(yield* courier(["gen", `${own.url}/spec`, ...flags])).toMatchObject({ code: 0 })
    const all = "k|Bearer t|c=1"
    expect(seen).toEqual({ accept: "a/b", "/spec": all, "/own": all, "/moved": all, "/other": "||", "/landed": "||" })
    expect(yield* courier(["gen", "api.yaml", ...flags])).toMatchObject({ code: 2 })
  })
)
