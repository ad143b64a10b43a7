import { execFile } from "node:child_process"
import { text } from "node:stream/consumers"
import { promisify } from "node:util"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { RequestLog } from "effect-courier"
import { httpServer, liveClient } from "../support/servers.js"
import { describeIf, locate } from "./support/program.js"

const AWKWARD = `it's "$HOME" $(echo a) \`echo b\` \\n !! %s * ; & | #`

const CASES = [
  ["GET", "/a'b/[1-2]/$HOME;x", { headers: { "x-odd": AWKWARD, "x-empty": "" } }],
  ["HEAD", "/", {}],
  ["POST", "/", { json: { text: `${AWKWARD} é😀` } }],
  ["PUT", "/", { body: `-${AWKWARD}\r\n\t\x1b7\u202e\n\n` }],
  ["PATCH", "/", { body: new TextEncoder().encode("@not-a-file") }]
] as const

describeIf(locate("curl") !== undefined, "Install curl: apt-get install curl", "a printed curl command", () => {
  for (const [method, path, options] of CASES) {
    it.scopedLive(`sends the same ${method} through sh and bash`, () =>
      Effect.gen(function* () {
        const seen: Array<unknown> = []
        const server = yield* httpServer((request, response) => {
          void text(request).then((body) => {
            const headers = { ...request.headers, connection: "", "accept-encoding": "" }
            seen.push({ method: request.method, url: request.url, headers, body })
            response.end()
          })
        })
        let command = ""
        const http = yield* liveClient({
          attemptMiddleware: (next) => (request) => {
            command = RequestLog.curl(request)
            return next(request)
          }
        })
        yield* http.request(method, server.url + path, options)
        expect(command).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u)
        for (const shell of ["sh", "bash"]) {
          // With no other variable, no proxy applies.
          yield* Effect.promise(() => promisify(execFile)(shell, ["-c", command], { env: { PATH: process.env.PATH } }))
        }
        expect(seen).toEqual([seen[0], seen[0], seen[0]])
      })
    )
  }
})
