import { chmodSync, existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { afterEach, vi } from "vitest"
import { codeCacheFor } from "../../src/cli/start/codeCache.js"
import { temporaryDirectory } from "../support/files.js"

const [SOURCE, CODE] = [Buffer.from("one"), Buffer.from("bytecode")]
afterEach(() => vi.unstubAllEnvs())

const written = Effect.map(temporaryDirectory, (home) => {
  vi.stubEnv("NODE_DISABLE_COMPILE_CACHE", "")
  vi.stubEnv("XDG_CACHE_HOME", join(home, "caches"))
  const cache = codeCacheFor(SOURCE)!
  expect(cache.isWritable()).toBe(true)
  cache.write(CODE)
  expect(cache.read()).toEqual(CODE)
  const folder = join(home, "caches/effect-courier/bytecode")
  return { cache, folder, file: join(folder, readdirSync(folder)[0]) }
})

it.scoped("keeps bytecode private, for one source only, and clears out what is old", () =>
  Effect.map(written, ({ folder, file }) => {
    expect([folder, file].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600])
    const other = codeCacheFor(Buffer.from("two"))!
    expect(other.read()).toBeUndefined()
    utimesSync(file, 0, 0)
    other.write(CODE)
    expect([existsSync(file), other.read()]).toEqual([false, CODE])
  })
)

it.scoped.each([
  ["is damaged", (file: string) => writeFileSync(file, readFileSync(file).fill(0, 0, 1))],
  ["is empty", (file: string) => writeFileSync(file, "")],
  ["others can write", (file: string) => chmodSync(file, 0o666)],
  ["others can replace", (file: string) => chmodSync(join(file, ".."), 0o777)]
] as const)("ignores a file that %s", ([, spoil]) =>
  Effect.map(written, ({ cache, file }) => {
    spoil(file)
    expect(cache.read()).toBeUndefined()
  })
)

it.scoped("does without a place to write, and can be turned off", () =>
  Effect.map(written, ({ file }) => {
    vi.stubEnv("XDG_CACHE_HOME", file)
    expect([codeCacheFor(SOURCE)!.isWritable(), codeCacheFor(SOURCE)!.read()]).toEqual([false, undefined])
    vi.stubEnv("NODE_DISABLE_COMPILE_CACHE", "1")
    expect(codeCacheFor(SOURCE)).toBeUndefined()
  })
)
