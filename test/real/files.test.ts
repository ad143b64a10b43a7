import { fork } from "node:child_process"
import { createHash, randomBytes } from "node:crypto"
import { once } from "node:events"
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { expect, it } from "@effect/vitest"
import { Effect, Schema, Stream } from "effect"
import { Body, Download } from "effect-courier"
import { temporaryDirectory } from "../support/files.js"
import { liveClient, until } from "../support/servers.js"
import { httpbin } from "./support/httpbin.js"
import { nginx } from "./support/nginx.js"
import { describeWith } from "./support/program.js"

const support = (name: string) => fileURLToPath(new URL(`support/${name}`, import.meta.url))
const content = randomBytes(8_000_000)

// Only the first request is slow, so that it is still running when its process is killed.
const site = nginx(({ dir, port }) => {
  for (const name of ["same", "changed"]) writeFileSync(join(dir, name), content)
  return {
    http: `map $http_range $rate { "" 100k; default 0; }
           server { listen 127.0.0.1:${port}; root ${dir}; limit_rate $rate; }`
  }
})

describeWith(site, "a download from nginx, after kill -9", (server) => {
  const killed = (name: string) =>
    Effect.gen(function* () {
      const directory = yield* temporaryDirectory
      const [url, path] = [`${server().origin}/${name}`, join(directory, name)]
      writeFileSync(path, "old")
      const env = { ...process.env, TSX_TSCONFIG_PATH: support("tsconfig.json") }
      const child = fork(support("downloader.ts"), [url, path], { execArgv: ["--import", "tsx"], env })
      const exited = once(child, "exit")
      const kill = Effect.promise(() => (child.kill("SIGKILL"), exited))
      const size = () => statSync(`${path}.part`, { throwIfNoEntry: false })?.size ?? 0
      yield* Effect.ensuring(Effect.retry(Effect.sandbox(until(() => size() > 0)), { times: 3 }), kill)
      expect(readFileSync(path, "utf8")).toBe("old")
      return { url, path, directory, size: size(), client: yield* liveClient() }
    })

  it.scopedLive(
    "goes on where it stopped",
    () =>
      Effect.gen(function* () {
        const { url, path, directory, size, client } = yield* killed("same")
        const checksum = { algorithm: "sha256", digest: createHash("sha256").update(content).digest("hex") }
        const result = yield* Download.toFile(url, path, { client, checksum })
        expect(result).toMatchObject({
          resumedFrom: size,
          headers: { "content-range": `bytes ${size}-7999999/8000000` }
        })
        expect([readFileSync(path).equals(content), readdirSync(directory)]).toEqual([true, ["same"]])
      }),
    90_000
  )

  it.scopedLive(
    "starts again if the file has changed",
    () =>
      Effect.gen(function* () {
        const { url, path, client } = yield* killed("changed")
        const newer = randomBytes(7_000_000)
        writeFileSync(join(server().dir, "changed"), newer)
        expect((yield* Download.toFile(url, path, { client })).resumedFrom).toBe(0)
        expect(readFileSync(path).equals(newer)).toBe(true)
      }),
    90_000
  )
})

describeWith(httpbin, "multipart", (server) => {
  it.scopedLive("is read back by httpbin", () =>
    Effect.gen(function* () {
      const path = join(yield* temporaryDirectory, "été.txt")
      writeFileSync(path, "from\r\n--disk")
      const http = yield* liveClient({ baseUrl: server().origin })
      const echo = yield* http.post("/post", {
        schema: Schema.Struct({ form: Schema.Unknown, files: Schema.Unknown }),
        multipart: {
          title: "日本 😀",
          tags: ["a", "b"],
          meta: { a: 1 },
          'x"; name="forged': "1",
          disk: Body.file(path),
          image: new File([Uint8Array.of(255, 0)], "ü.png", { type: "image/png" }),
          stream: Body.part(Stream.encodeText(Stream.make("a", "b")), { size: 2 })
        }
      })
      const { title, tags, meta, ...rest } = echo.form as Record<string, unknown>
      expect([title, tags, meta]).toEqual(["日本 😀", ["a", "b"], '{"a":1}'])
      expect(Object.keys(rest).map(decodeURIComponent)).toEqual(['x"; name="forged'])
      expect(echo.files).toEqual({ disk: "from\r\n--disk", image: "data:image/png;base64,/wA=", stream: "ab" })
    })
  )
})
