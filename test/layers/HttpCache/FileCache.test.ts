import { randomUUID } from "node:crypto"
import * as fs from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Cause, Effect, Option, TestClock } from "effect"
import { FileCache } from "effect-courier"
import { fileWriter, fixture, modeOf, temporaryDirectory } from "../../support/files.js"
import { until } from "../../support/servers.js"
import { openStore } from "../../support/storeContract.js"

const setUp = (maxBytes?: number) =>
  Effect.gen(function* () {
    const directory = join(yield* temporaryDirectory, "cache")
    const folder = join(directory, "effect-courier-v1")
    const open = openStore(FileCache.layer({ directory, maxBytes }))
    const files = () => fs.readdirSync(folder).map((name) => join(folder, name))
    const size = () => files().reduce((sum, path) => sum + fs.statSync(path).size, 0)
    return { ...(yield* open), directory, folder, open, files, size }
  })

/** With its header, a file of 1,000 bytes. */
const KILOBYTE = "x".repeat(956)

it.scoped("opens a folder of version 1, and expires it by the Clock", () =>
  Effect.gen(function* () {
    const { directory, get } = yield* setUp()
    fs.cpSync(fixture("file-cache-v1"), directory, { recursive: true })
    yield* TestClock.adjust(59_999)
    expect(yield* get("greeting")).toBe("hello")
    yield* TestClock.adjust(1)
    expect(yield* get("greeting")).toBeUndefined()
  })
)

it.scoped("keeps its files to their owner, also after its directory is deleted", () =>
  Effect.gen(function* () {
    const { directory, folder, files, store, get, set } = yield* setUp()
    yield* set("a", "1")
    fs.rmSync(directory, { recursive: true })
    expect(yield* get("a")).toBeUndefined()
    yield* store.clear
    yield* set("a", "2")
    expect(yield* get("a")).toBe("2")
    expect([directory, folder, ...files()].map(modeOf)).toEqual([0o700, 0o700, 0o600])
  })
)

it.scoped("builds where it cannot write, fails, and recovers", () =>
  Effect.gen(function* () {
    const directory = join(yield* temporaryDirectory, "taken")
    fs.writeFileSync(directory, "a file")
    const { get, set } = yield* openStore(FileCache.layer({ directory }))
    expect(yield* Effect.flip(set("a", "1"))).toMatchObject({ code: "ENOTDIR" })
    fs.rmSync(directory)
    yield* set("a", "2")
    expect(yield* get("a")).toBe("2")
  })
)

it.scoped("misses on a file with any byte changed, cut short, or made for another key", () =>
  Effect.gen(function* () {
    const { files, get, set } = yield* setUp()
    yield* set("a", "abc")
    const [path] = files()
    const whole = fs.readFileSync(path)
    yield* set("b", "abc")
    const damaged = [
      ...[...whole.keys()].map((at) => whole.map((byte, index) => (index === at ? byte ^ 1 : byte))),
      ...[0, 10, 44, 46].map((length) => whole.subarray(0, length)),
      fs.readFileSync(files().find((other) => other !== path)!)
    ]
    for (const content of damaged) {
      fs.writeFileSync(path, content)
      expect(yield* get("a")).toBeUndefined()
    }
    fs.writeFileSync(path, whole)
    expect(yield* get("a")).toBe("abc")
  })
)

it.scoped("evicts what was used longest ago, whichever instance wrote it", () =>
  Effect.gen(function* () {
    const { open, size, get, set } = yield* setUp(5000)
    const other = yield* open
    for (let n = 0; n < 12; n++) {
      yield* (n % 2 ? other.set : set)(`k${n}`, KILOBYTE)
      expect(yield* get("k0")).toBe(KILOBYTE)
      expect(size()).toBeLessThanOrEqual(5000)
    }
    expect([yield* get("k1"), yield* get("k11")]).toEqual([undefined, KILOBYTE])
  })
)

it.scoped("is within its bound after a burst", () =>
  Effect.gen(function* () {
    const { size, set } = yield* setUp(20_000)
    yield* Effect.forEach([...Array(100).keys()], (n) => set(`k${n}`, KILOBYTE), { concurrency: "unbounded" })
    expect(size()).toBeLessThanOrEqual(22_000)
    expect(size()).toBeGreaterThan(10_000)
  })
)

it.scoped("sweeps abandoned temporary files, and never touches what is not its own", () =>
  Effect.gen(function* () {
    const { directory, folder, files, open, store, set } = yield* setUp(3000)
    yield* set("a", KILOBYTE)
    const [abandoned, underWay] = [0, 1].map(() => `${files()[0]}.${randomUUID()}.tmp`)
    const foreign = [join(directory, `${"0".repeat(64)}.entry`), join(folder, "notes.tmp"), join(folder, "my.entry")]
    for (const path of [abandoned, underWay, ...foreign]) fs.writeFileSync(path, KILOBYTE)
    for (const path of [abandoned, ...foreign]) fs.utimesSync(path, 1, 1)
    yield* open
    yield* until(() => !fs.existsSync(abandoned))
    for (const key of "bcde") yield* set(key, KILOBYTE)
    expect(fs.existsSync(underWay)).toBe(true)
    yield* store.clear
    expect(foreign.filter(fs.existsSync)).toEqual(foreign)
    expect(files()).toHaveLength(2)
  })
)

it.scopedLive(
  "shows only whole entries while another process writes, and after it is killed",
  () =>
    Effect.gen(function* () {
      const { directory, store } = yield* setUp()
      const writer = yield* fileWriter("cache", directory)
      const expectWhole = Effect.map(store.get("key"), (found) => {
        const entry = Option.getOrThrow(found)
        expect(Buffer.alloc(500_000, entry[0]).equals(entry)).toBe(true)
      })
      yield* Effect.repeatN(expectWhole, 30)
      yield* writer.kill
      yield* expectWhole
    }),
  60_000
)

it.scoped("names a bad option", () =>
  Effect.gen(function* () {
    for (const [options, message] of [
      [{}, '"FileCache.directory" is required'],
      [{ directory: new URL("https://a.test") }, "must be a path or a file: URL"],
      [{ directory: "a", maxBytes: 0 }, '"FileCache.maxBytes" must be a whole number'],
      [{ dir: "a" }, 'unknown option "FileCache.dir"']
    ] as const)
      expect(Cause.pretty(yield* Effect.flip(Effect.sandbox(FileCache.make(options as never))))).toContain(message)
  })
)
