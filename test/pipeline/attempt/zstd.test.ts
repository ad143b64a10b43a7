import { expect, it } from "@effect/vitest"
import { gzipSync } from "node:zlib"
import { Effect, Layer, Stream } from "effect"
import { Courier, Http, MemoryCache } from "effect-courier"
import { httpServer, liveClient } from "../../support/servers.js"

const MAGIC = [0x28, 0xb5, 0x2f, 0xfd]
const block = (type: number, size: number, isLast: boolean) => {
  const bits = (size << 3) | (type << 1) | Number(isLast)
  return [bits & 255, (bits >> 8) & 255, bits >> 16]
}
const literal = (text: string, isLast = true) => [...block(0, text.length, isLast), ...Buffer.from(text)]
const frame = (blocks: Array<number>, windowLog = 17) => Buffer.from([...MAGIC, 0, (windowLog - 10) << 3, ...blocks])
const HELLO = frame([...literal("hel", false), ...literal("lo")])
const BOMB = frame([...Array.from({ length: 16_000 }, () => [...block(1, 1 << 17, false), 97]).flat(), ...literal("")])

const get = (bytes: Uint8Array, options = {}) =>
  Effect.gen(function* () {
    const { url } = yield* httpServer((_, response) =>
      response.writeHead(200, { "content-encoding": "zstd" }).end(bytes)
    )
    return yield* (yield* liveClient()).get(url, options)
  })

it.scopedLive("joins frames, and passes over skippable ones", () =>
  Effect.gen(function* () {
    const skippable = Buffer.from([0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 9, 9])
    expect(yield* (yield* get(Buffer.concat([skippable, HELLO, skippable, HELLO]))).text).toBe("hellohello")
  })
)

it.scopedLive("fails wherever a frame is cut", () =>
  Effect.gen(function* () {
    for (let length = 1; length < HELLO.length; length++) {
      expect((yield* Effect.flip(get(HELLO.subarray(0, length)))).reason._tag).toBe("Decode")
    }
  })
)

it.scopedLive("refuses a bomb and a huge window", () =>
  Effect.gen(function* () {
    expect((yield* Effect.flip(get(BOMB, { maxBodyBytes: 1_000_000 }))).reason._tag).toBe("TooLarge")
    const decompress = { dictionaries: Buffer.from("some raw content") }
    expect((yield* Effect.flip(get(BOMB, { decompress }))).message).toContain("32 MiB")
    expect(yield* (yield* get(frame(literal("a"), 23))).text).toBe("a")
    expect((yield* Effect.flip(get(frame(literal("a"), 24)))).message).toContain("window")
  })
)

it.scopedLive("gives a stream each block as it comes", () =>
  Effect.gen(function* () {
    const { url } = yield* httpServer((_, response) =>
      response.writeHead(200, { "content-encoding": "zstd" }).write(frame(literal("first", false)))
    )
    const { body } = yield* (yield* liveClient()).stream("GET", url)
    expect(Buffer.from(yield* Effect.flatten(Stream.runHead(body))).toString()).toBe("first")
  })
)

it.scopedLive("keeps bodies that were left coded out of the cache", () =>
  Effect.gen(function* () {
    const headers = { "content-encoding": "gzip", "cache-control": "max-age=600" }
    const { url } = yield* httpServer((_, response) => response.writeHead(200, headers).end(gzipSync("hello")))
    yield* Effect.gen(function* () {
      for (let round = 0; round < 2; round++) {
        expect(Buffer.from((yield* Http.get(url, { decompress: false })).bytes)).toEqual(gzipSync("hello"))
        expect(yield* (yield* Http.get(url)).text).toBe("hello")
      }
    }).pipe(Effect.provide(Layer.provide(Courier.layer(), MemoryCache.layer())))
  })
)
