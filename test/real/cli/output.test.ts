import { execFileSync } from "node:child_process"
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { vi } from "vitest"
import { courier, startCourier } from "../../support/cli.js"
import { recordingServer } from "../../support/cliServer.js"
import { modeOf, temporaryDirectory } from "../../support/files.js"
import { until } from "../../support/servers.js"

vi.setConfig({ testTimeout: 90_000 })

const ESC = "\u001b"

it.scopedLive("colours JSON on a terminal, unless NO_COLOR is set", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) =>
      response.writeHead(200, { "content-type": "application/json", "x-a": "\x9b2J" }).end('{"a":12345678901234567890}')
    )
    expect((yield* courier([url], { terminal: true })).stdout).toContain(`${ESC}[33m12345678901234567890${ESC}[0m`)
    const { stdout } = yield* courier([url, "-iv"], { terminal: true, env: { NO_COLOR: "1" } })
    expect(stdout).toContain('{\r\n  "a": 12345678901234567890\r\n}\r\n')
    expect([stdout.includes(ESC), stdout.includes("\x9b")]).toEqual([false, false])
  })
)

it.scopedLive("keeps a binary body from a terminal", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) => response.end(Buffer.of(27, 99, 0)))
    const { stdout } = yield* courier([url], { terminal: true })
    expect(stdout).toBe("The body is binary: save it with -o FILE, or pipe it.\r\n")
  })
)

it.scopedLive("ends quietly when its reader has gone", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) => response.write(Buffer.alloc(8e6)))
    const { child, result } = yield* startCourier([url])
    child.stdout.once("data", () => child.stdout.destroy())
    expect(yield* result).toMatchObject({ code: 0, stderr: "" })
  })
)

it.scopedLive("resumes a download after Ctrl-C", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer((response, { headers }) =>
      headers.range
        ? response.writeHead(206, { etag: '"a"', "content-range": "bytes 3-5/6" }).end("def")
        : response.writeHead(200, { etag: '"a"', "content-length": 6 }).write("abc")
    )
    const file = join(yield* temporaryDirectory, "file")
    const first = yield* startCourier([url, "-o", file])
    yield* until(() => statSync(`${file}.part`, { throwIfNoEntry: false })?.size === 3)
    first.child.kill("SIGINT")
    expect(yield* first.result).toMatchObject({ code: 130, stderr: "" })
    expect(existsSync(file)).toBe(false)
    expect(yield* courier([url, "-C", "-", "-o", file])).toMatchObject({ code: 0, stdout: "", stderr: "" })
    expect([readFileSync(file, "utf8"), seen[1].headers.range]).toEqual(["abcdef", "bytes=3-"])
  })
)

it.scopedLive("replaces a file only on success", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response, _, count) => response.writeHead(count > 1 ? 200 : 404).end("new"))
    const cwd = yield* temporaryDirectory
    writeFileSync(join(cwd, "file"), "old")
    const save = Effect.map(courier(["POST", url, "-o", "file"], { cwd }), ({ code }) => [
      ...[code, readFileSync(join(cwd, "file"), "utf8")],
      ...readdirSync(cwd)
    ])
    expect(yield* save).toEqual([4, "old", "file"])
    expect(yield* save).toEqual([0, "new", "file"])
  })
)

it.scopedLive("gives each kind of failure its code and one line", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response, { url }) =>
      url === "/cut" ? response.destroy() : response.writeHead(302, { location: "/" }).end()
    )
    for (const [code, ...words] of [
      [2, `--${ESC}c`],
      [3, url, "-d", "@missing"],
      [6, `${url}/cut`, "--retry=0"],
      [9, url]
    ] as const) {
      const result = yield* courier(words)
      expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(/^courier: \P{Cc}+\n$/u) })
    }
  })
)

it.live("has help that fits 80 columns, and completions that bash runs", () =>
  Effect.gen(function* () {
    for (const words of [["-h"], ["help", "probe"], ["bench", "--help"]]) {
      const { code, stdout } = yield* courier(words)
      expect([code, stdout.includes("\nExamples\n")]).toEqual([0, true])
      expect(stdout.split("\n").filter((line) => line.length > 80)).toEqual([])
    }
    const { stdout } = yield* courier(["completions", "bash"])
    const offered = (line: string) => {
      const ask = `COMP_WORDS=(courier ${line}); COMP_CWORD=${line.split(" ").length}; _courier; echo \${COMPREPLY[@]}`
      return execFileSync("bash", ["-c", stdout + ask], { encoding: "utf8" }).trim()
    }
    const lines = ["ge", "probe --w", "a.test --verb", "-o gen --verb", "gen --verb", "a.test ge", "completions z"]
    expect(lines.map(offered)).toEqual(["gen", "--watch", "--verbose", "--verbose", "", "", "zsh"])
  })
)

it.scopedLive("keeps the mode of a file that it replaces, whatever the umask", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer()
    const path = join(yield* temporaryDirectory, "reply")
    writeFileSync(path, "old")
    chmodSync(path, 0o666)
    expect((yield* courier([url, "-d", "a", "-o", path])).code).toBe(0)
    expect([readFileSync(path, "utf8"), modeOf(path)]).toEqual(["ok", 0o666])
  })
)
