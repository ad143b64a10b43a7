import { execFile } from "node:child_process"
import { gzipSync } from "node:zlib"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { liveClient, rawServer } from "../support/servers.js"
import { REFUSED, REPAIRED } from "../support/sloppyResponses.js"
import { describeIf, locate } from "./support/program.js"

const gzipped = (tail: string) =>
  `HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n${gzipSync("ok").toString("latin1")}${tail}`

const RESPONSES = {
  ...Object.fromEntries(Object.entries(REPAIRED).map(([name, [text]]) => [name, text])),
  ...REFUSED,
  "a line feed after gzip": gzipped("\n"),
  "text after gzip": gzipped("<!-- cached -->")
}

/** What we make of each response on which we differ from curl by intent. docs/3-reference/connections.md lists them. */
const DIFFERENCES = {
  // curl reads these too, but keeps the space as part of the name.
  "a space before a colon": "ok|200|1",
  "a sloppy head after a 1xx": "ok|200|1",
  "a sloppy head before chunks": "ok|200|1",
  "a control byte in a value": "ok|200|1 2 \xe9",
  "a blank line before the status line": "ok|200|",
  "a line feed after gzip": "ok|200|",
  "text after gzip": "ok|200|",
  "lengths that differ": "refused",
  "lengths that differ in a list": "refused",
  "a length beside chunks": "refused",
  "a space before a length's colon": "refused",
  "a folded length": "refused",
  "a length in a fold": "refused",
  "a control byte in a length": "refused",
  "a control byte in a length's name": "refused",
  "a space before a coding's colon": "refused",
  "a folded coding": "refused",
  "a bare CR": "refused",
  "bare line feeds around a chunk": "refused"
}

const viaCurl = (url: string) =>
  Effect.async<string>((resume) => {
    const args = ["-q", "-s", "--noproxy", "*", "--compressed", "-m", "5", "-w", "|%{http_code}|%header{x-a}", url]
    execFile("curl", args, { encoding: "latin1" }, (error, out) => resume(Effect.succeed(error ? "refused" : out)))
  })

const viaCourier = (url: string) =>
  Effect.gen(function* () {
    const response = yield* (yield* liveClient()).get(url)
    return `${yield* response.text}|${response.status}|${response.headers["x-a"] ?? ""}`
  }).pipe(Effect.catchTag("HttpError", () => Effect.succeed("refused")))

describeIf(locate("curl") !== undefined, "Install curl: apt-get install curl", "beside curl", () => {
  for (const [name, text] of Object.entries(RESPONSES)) {
    it.scopedLive(name, () =>
      Effect.gen(function* () {
        const { url } = yield* rawServer((socket) => socket.end(text, "latin1"))
        // A fold may become any run of blanks.
        const [theirs, ours] = [(yield* viaCurl(url)).replace(/[ \t]+/g, " "), yield* viaCourier(url)]
        expect(ours).toBe(DIFFERENCES[name] ?? theirs)
      })
    )
  }
})
