// Each line of curlLines.txt goes to curl and to `courier`, which must send the same requests.
import { execFile } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import * as http from "node:http"
import { join } from "node:path"
import { promisify } from "node:util"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { courierScript } from "../../support/cli.js"
import { recording, recordingServer, type Seen } from "../../support/cliServer.js"
import { temporaryDirectory } from "../../support/files.js"
import { httpServer } from "../../support/servers.js"
import { courierHere, curlLine } from "../support/pasted.js"
import { describeIf, locate } from "../support/program.js"

const LINES = readFileSync(new URL("curlLines.txt", import.meta.url), "utf8")
  .split(/^# /m)
  .slice(1)
  .map((block) => /(.*)\n([^]*)/.exec(block)!.slice(1))

const FILES = {
  "report.txt": "one é\r\ntwo\n",
  "a b+é.txt": "named",
  "empty.txt": "",
  "data.json": '{"a":1}\n',
  "latin.bin": Buffer.of(0x63, 0xe9, 0xff, 10),
  "pixel.png": Buffer.of(0x89, 0x50, 0, 13, 10),
  "large.bin": Buffer.alloc(200_000, Buffer.of(0, 255, 13, 10, 45, 45, 7)),
  "headers.txt": "X-One: 1\r\nX-Two: é\n",
  netrc: 'machine a.test login no password no\n# a note\nmachine 127.0.0.1\n  login ada\n  password "a \\"b"\n',
  "cookies.txt": [
    "# Netscape HTTP Cookie File",
    "#HttpOnly_127.0.0.1\tFALSE\t/app/\tFALSE\t0\tsession\t1",
    "127.0.0.1\tFALSE\t/\tFALSE\t9999999999\tkept\ta b",
    "127.0.0.1\tFALSE\t/\tFALSE\t1\texpired\t1",
    "127.0.0.1\tFALSE\t/other\tFALSE\t0\telsewhere\t1",
    ".a.test\tTRUE\t/\tFALSE\t0\tforeign\t1\n"
  ].join("\n")
}

const withoutBoundaries = (text: string) => text.replace(/-{24}\w{16,22}/g, "BOUNDARY")

/** Leaves out the differences that docs/3-reference/cli.md lists, and no other. */
const comparable = (line: string) => (request: Seen) => {
  const headers = { ...request.headers }
  for (const name of ["connection", "proxy-connection", "expect"]) delete headers[name]
  if (!/user-agent| -A /i.test(line)) delete headers["user-agent"]
  if (!/accept-encoding/i.test(line)) delete headers["accept-encoding"]
  if (headers["content-length"] === "0") delete headers["content-length"]
  const body = request.body.toString("latin1")
  // A boundary's length depends on curl's version.
  if (headers["content-length"]) headers["content-length"] = String(withoutBoundaries(body).length)
  if (headers["content-type"]) headers["content-type"] = withoutBoundaries(headers["content-type"])
  const url = request.url.replace(/%[\da-f]{2}/g, (escape) => escape.toUpperCase())
  return { method: request.method, url, headers, body: withoutBoundaries(body) }
}

describeIf(locate("curl") !== undefined, "Install curl: apt-get install curl", "a line written for curl", () => {
  for (const [title, line] of LINES)
    it.scopedLive(title, () =>
      Effect.gen(function* () {
        const cwd = yield* temporaryDirectory
        for (const [name, content] of Object.entries(FILES)) writeFileSync(join(cwd, name), content)
        const { seen, listener } = recording()
        const { url } = yield* httpServer(listener)
        const socket = http.createServer(listener).listen(join(cwd, "api.sock"))
        yield* Effect.addFinalizer(() => Effect.sync(() => socket.close().closeAllConnections()))

        const { code, words } = yield* curlLine(line, url, cwd)
        const expected = seen.splice(0).map(comparable(line))
        expect([code, expected.length > 0]).toEqual([0, true])
        expect(yield* courierHere(words, cwd)).toMatchObject({ code: 0, message: "" })
        expect(seen.map(comparable(line))).toEqual(expected)
      })
    )
})

describeIf(process.platform === "linux", "Only Linux keeps them", "arguments that are not UTF-8", () => {
  it.scopedLive("reach the server as they are", () =>
    Effect.gen(function* () {
      const { url, seen } = yield* recordingServer()
      const line = String.raw`"$@" -H '' --data-raw $'\xff\xef\xbf\xbd\xe9' -s`
      yield* Effect.promise(() =>
        promisify(execFile)("bash", ["-c", line, "-", process.execPath, courierScript(), url])
      )
      expect(seen[0].body.toString("hex")).toBe("ffefbfbde9")
    })
  )
})
