import { createHash } from "node:crypto"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { vi } from "vitest"
import { courier } from "../../support/cli.js"
import { recordingServer } from "../../support/cliServer.js"
import { temporaryDirectory } from "../../support/files.js"

vi.setConfig({ testTimeout: 90_000 })

it.scopedLive("retries as often as it is told, and a POST only with a key", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer((response) => response.writeHead(503).end("busy"))
    expect(yield* courier([url, "-d", "a"])).toMatchObject({
      ...{ code: 5, stdout: "busy" },
      stderr: `courier: POST ${url}/ failed: 503 Service Unavailable\n`
    })
    expect(seen.splice(0)).toHaveLength(1)
    const keyed = yield* courier([url, "-fda", "--idempotency-key=k", "--retry", "14", "--retry-delay", "1ms"])
    expect(keyed).toMatchObject({ code: 5, stdout: "" })
    expect(seen.map(({ headers }) => headers["idempotency-key"])).toEqual(Array(15).fill("k"))
  })
)

it.scopedLive("hedges, and shows both attempts in the waterfall and in HAR", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response, _, count) => count > 1 && response.end("second"))
    const har = join(yield* temporaryDirectory, "a.har")
    const { stdout, stderr } = yield* courier([url, "--hedge", "500ms", "--timing", "--har", har])
    expect(stdout).toBe("second")
    expect(stderr).toMatch(/^1\. GET .*\n +cancelled .*█\n2\. GET .* \(hedge\) → 200\n[^]*wait .*█[^]*total/)
    const { entries } = JSON.parse(readFileSync(har, "utf8")).log
    expect(entries).toMatchObject([{ response: { status: 0 } }, { response: { content: { text: "second" } } }])
  })
)

it.scopedLive("limits the whole transfer with --max-time", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) => response.write("start"))
    expect(yield* courier([url, "-m", "1"])).toMatchObject({
      code: 8,
      stderr: expect.stringMatching(/^courier: .*\n$/)
    })
  })
)

it.scopedLive("answers a later run from the cache", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer((response) =>
      response.writeHead(200, { "cache-control": "max-age=600" }).end("kept")
    )
    const words = [url, "--cache", yield* temporaryDirectory]
    expect([(yield* courier(words)).stdout, (yield* courier(words)).stdout, seen.length]).toEqual(["kept", "kept", 1])
  })
)

it.scopedLive("follows pages by Link and by cursor, with every digit", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer((response, { url }) =>
      url === "/"
        ? response.writeHead(200, { link: '</two>; rel="next"' }).end('{"meta":{"next":12345678901234567891}}')
        : response.end("[2]\n")
    )
    const { stdout } = yield* courier([url, "--paginate", "--rate", "100/s"])
    expect(stdout).toBe('{"meta":{"next":12345678901234567891}}\n[2]\n')
    expect((yield* courier([url, "--next", "meta.next", "--cursor", "after"])).code).toBe(0)
    expect(seen.map(({ url }) => url)).toEqual(["/", "/two", "/", "/?after=12345678901234567891"])
  })
)

it.scopedLive("prints events as lines of JSON, across a reconnection", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer((response, _, count) =>
      response
        .writeHead(200, { "content-type": "text/event-stream" })
        .end(`retry: 1\nid: ${count}\ndata: a\ndata: b\n\n`)
    )
    expect(yield* courier([url, "--sse", "--limit", "2", "--last-event-id", "0"])).toMatchObject({
      code: 0,
      stdout: '{"event":"message","id":"1","data":"a\\nb"}\n{"event":"message","id":"2","data":"a\\nb"}\n'
    })
    expect(seen.slice(0, 2).map(({ headers }) => headers["last-event-id"])).toEqual(["0", "1"])
  })
)

it.scopedLive("repeats an attempt that hangs past --attempt-timeout", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer(
      (response, { url }, count) => url === "/" && count > 1 && response.end("ok")
    )
    expect(yield* courier([url, "--attempt-timeout", "2s"])).toMatchObject({ code: 0, stdout: "ok" })
    expect(seen).toHaveLength(2)
    expect(yield* courier([`${url}/hangs`, "--attempt-timeout=100ms", "--retry=1"])).toMatchObject({
      code: 8,
      stderr: expect.stringContaining("after 2 attempts")
    })
  })
)

it.scopedLive("answers a challenge with --digest, and never sends the password", () =>
  Effect.gen(function* () {
    const sha256 = (...parts: Array<string>) => createHash("sha256").update(parts.join(":")).digest("hex")
    const challenge = { "www-authenticate": 'Digest realm="shop", nonce="n1", qop="auth", algorithm=SHA-256' }
    const { url, seen } = yield* recordingServer((response, { method, url, headers }) => {
      const pairs = (headers.authorization ?? "").matchAll(/(\w+)="?([^",]*)/g)
      const given = Object.fromEntries([...pairs].map(([, name, value]) => [name, value]))
      const right = sha256(
        sha256("ada", "shop", "pass:word"),
        "n1",
        given.nc,
        given.cnonce,
        "auth",
        sha256(method, url)
      )
      return given.response === right ? response.end("in") : response.writeHead(401, challenge).end()
    })
    expect(yield* courier([`${url}/a?b=1`, "--digest", "-u", "ada:pass:word"])).toMatchObject({ code: 0, stdout: "in" })
    expect(seen.map(({ headers }) => headers.authorization?.split(" ")[0])).toEqual([undefined, "Digest"])
    expect((yield* courier([url, "--digest", "-u", "ada:wrong"])).code).toBe(4)
    expect(yield* courier([url, "--digest"])).toMatchObject({ code: 2, stderr: "courier: --digest needs --user\n" })
  })
)
