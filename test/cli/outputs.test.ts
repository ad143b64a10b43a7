import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { vi } from "vitest"
import { dispatch } from "../../src/cli/frame/dispatch.js"
import { request } from "../../src/cli/request.js"
import { recordingServer } from "../support/cliServer.js"
import { temporaryDirectory } from "../support/files.js"

const courier = (...words: Array<string>) => Effect.scoped(dispatch(request, words))

it.scopedLive("-O names a file as the URL was typed", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer()
    const folder = yield* temporaryDirectory
    for (const path of ["/résumé.pdf?a=/b", "/a{b}.txt", "/c%20d", "/..\\e"])
      yield* courier("-O", "--output-dir", folder, url + path)
    expect(readdirSync(folder).sort()).toEqual(["a{b}.txt", "c%20d", "e", "résumé.pdf"])
    for (const path of ["", "/a/", "/a/..", "/a\\.."])
      expect((yield* Effect.flip(courier("-O", url + path))).message).toContain("ends in a file name")
  })
)

it.scopedLive("cookies go by the Host header, but not after a redirect to another origin", () =>
  Effect.gen(function* () {
    const other = yield* recordingServer()
    const { url, seen } = yield* recordingServer((response) =>
      response.writeHead(302, { location: other.url, "set-cookie": "new=3" }).end()
    )
    const jar = join(yield* temporaryDirectory, "jar")
    const line = (host: string, name: string, value: string) => `${host}\tFALSE\t/\tFALSE\t0\t${name}\t${value}\n`
    writeFileSync(jar, line("app.test", "named", "1") + line(new URL(url).hostname, "plain", "2"))
    yield* courier(url, "-H", "Host: app.test", "-b", jar, "-c", jar, "-o", "/dev/null")
    expect([...seen, ...other.seen].map(({ headers }) => headers.cookie)).toEqual(["named=1", "plain=2"])
    expect(readFileSync(jar, "utf8")).toContain(line("app.test", "new", "3"))
  })
)

it.scopedLive("-D /dev/stderr writes to the stream that is open", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer()
    let printed = ""
    const spy = vi.spyOn(process.stderr, "write").mockImplementation((data, done) => {
      printed += Buffer.from(data).toString()
      if (typeof done === "function") done()
      return true
    })
    yield* Effect.addFinalizer(() => Effect.sync(() => spy.mockRestore()))
    yield* courier(url, "-D", "/dev/stderr", "-o", "/dev/null")
    expect(printed).toContain("HTTP/1.1 200 OK\r\n")
  })
)

it.scopedLive("a redirect that is not followed leaves a download's file as it was", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) => response.writeHead(302, { location: "/login" }).end("moved"))
    const file = join(yield* temporaryDirectory, "file")
    writeFileSync(file, "good")
    const { message } = yield* Effect.flip(courier(url, "-L", "--max-redirs", "0", "-o", file))
    expect([message, readFileSync(file, "utf8")]).toEqual([expect.stringContaining("302"), "good"])
  })
)

it.scopedLive("--oauth2-bearer outranks a login in the URL", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer()
    yield* courier(url.replace("//", "//ada:pw@"), "--oauth2-bearer", "token", "-o", "/dev/null")
    expect(seen[0]?.headers.authorization).toBe("Bearer token")
  })
)
