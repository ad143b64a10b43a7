import { describe, expect, it } from "@effect/vitest"
import { execFileSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { Effect } from "effect"
import { temporaryDirectory } from "../support/files.js"
import { httpServer, liveClient } from "../support/servers.js"
import { locate } from "./support/program.js"

const zstd = (input: Uint8Array, ...args: Array<string>) =>
  execFileSync("zstd", ["-qc", ...args], { input, maxBuffer: 1 << 26 })
const records = (count: number) =>
  Buffer.from(
    Array.from({ length: count }, (_, id) => JSON.stringify({ id, name: `user ${id * 7919}`, role: "reader" })).join(
      "\n"
    )
  )

const exchange = (answer: (body: Buffer) => Uint8Array, options = {}) =>
  Effect.gen(function* () {
    const { url } = yield* httpServer((request, response) => {
      void request
        .toArray()
        .then((chunks) => response.writeHead(200, { "content-encoding": "zstd" }).end(answer(Buffer.concat(chunks))))
    })
    return Buffer.from((yield* (yield* liveClient()).post(url, options)).bytes)
  })

describe.skipIf(locate("zstd") === undefined && process.env.CI === undefined)("the zstd program", () => {
  it.scopedLive("reads what the client writes, and the reverse", () =>
    Effect.gen(function* () {
      const body = records(120_000)
      expect((yield* exchange((sent) => zstd(zstd(sent, "-d")), { body, compress: "zstd" })).equals(body)).toBe(true)
    })
  )

  it.scopedLive("has its checksum checked", () =>
    Effect.gen(function* () {
      const frame = zstd(records(10))
      frame[frame.length - 1] ^= 1
      expect((yield* Effect.flip(exchange(() => frame))).message).toContain("checksum")
    })
  )

  it.scopedLive.each(["raw", "trained"])("shares a %s dictionary", (kind) =>
    Effect.gen(function* () {
      const dir = yield* temporaryDirectory
      const path = `${dir}/${kind}`
      writeFileSync(`${dir}/raw`, records(2000))
      execFileSync("zstd", ["-q", "--train", "-B512", "--maxdict=4096", `${dir}/raw`, "-o", `${dir}/trained`])
      const dictionary = readFileSync(path)
      const options = { compress: { coding: "zstd", dictionary }, decompress: { dictionaries: [dictionary] } }
      for (const body of [records(30), records(40_000)]) {
        const answer = (sent: Buffer) => zstd(zstd(sent, "-d", "-D", path), "-D", path)
        expect((yield* exchange(answer, { ...options, body })).equals(body)).toBe(true)
      }
      const frame = zstd(records(30), "-D", path, "--no-check")
      expect((yield* Effect.flip(exchange(() => frame))).message).toContain("decompress.dictionaries")
      expect((yield* Effect.flip(exchange(() => frame.subarray(0, -1), options))).reason._tag).toBe("Decode")
    })
  )
})
