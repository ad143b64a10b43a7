import { randomUUID } from "node:crypto"
import * as fs from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect, Layer, Logger, Option, TestClock } from "effect"
import { Courier, FileCookieJar, Http } from "effect-courier"
import { fileWriter, fixture, modeOf, temporaryDirectory } from "../../support/files.js"
import { httpServer, until } from "../../support/servers.js"

const SITE = "https://shop.example.com/"
const VERSION_1 = fs.readFileSync(fixture("cookies-v1.json"), "utf8")

const setUp = Effect.map(temporaryDirectory, (directory) => {
  const path = join(directory, "cookies.json")
  const warnings: Array<string> = []
  const logger = Logger.make(({ message }) => warnings.push(String(message)))
  const open = Effect.map(FileCookieJar.make({ path }), (jar) => ({
    jar,
    set: (...lines: Array<string>) => jar.store(new URL(SITE), lines),
    get: (url = SITE) => Effect.map(jar.header(new URL(url)), Option.getOrUndefined)
  })).pipe(Effect.provide(Logger.replace(Logger.defaultLogger, logger)))
  /** Opens the jar, stores `lines`, and closes it. */
  const visit = (...lines: Array<string>) =>
    Effect.scoped(
      Effect.flatMap(open, ({ set, get }) => Effect.zipRight(lines.length ? set(...lines) : Effect.void, get()))
    )
  const saved = (text: string) => until(() => fs.existsSync(path) && fs.readFileSync(path, "utf8").includes(text))
  return { directory, path, warnings, open, visit, saved }
})

for (const [name, content] of [
  ["as written", VERSION_1],
  ["with a BOM and CRLF", `\ufeff${VERSION_1.replaceAll("\n", "\r\n")}`]
])
  it.scoped(`opens version 1 ${name}, and keeps all of it through a write`, () =>
    Effect.gen(function* () {
      const { path, open } = yield* setUp
      fs.writeFileSync(path, content)
      yield* Effect.scoped(Effect.flatMap(open, ({ set }) => set("new=1")))
      const { jar, get } = yield* open
      expect(jar.identity).toBe("0b1f6c1e-5d0a-4c55-9a53-7f3f1f0c2a11")
      expect(JSON.parse(fs.readFileSync(path, "utf8")).cookies.slice(0, 3)).toEqual(JSON.parse(VERSION_1).cookies)
      expect(yield* get(`${SITE}a%20b`)).toBe("cart=7; session=abc; wide=caf\xc3\xa0; new=1")
      expect(yield* get("https://sub.shop.example.com/")).toBe("wide=caf\xc3\xa0")
      yield* TestClock.adjust("1 minute")
      expect(yield* get("http://shop.example.com/a%20b")).toBe("wide=caf\xc3\xa0; new=1")
    })
  )

it.scopedLive("carries a session from one client to the next, in a file for its owner only", () =>
  Effect.gen(function* () {
    const path = join(yield* temporaryDirectory, "new", "cookies.json")
    const { url } = yield* httpServer((request, response) =>
      response.setHeader("set-cookie", "id=7").end(request.headers.cookie ?? "none")
    )
    const run = Effect.flatMap(Http.get(url), ({ text }) => text).pipe(
      Effect.provide(Courier.layer().pipe(Layer.provide(FileCookieJar.layer({ path }))))
    )
    expect([yield* run, yield* run]).toEqual(["none", "id=7"])
    expect([modeOf(path), modeOf(join(path, ".."))]).toEqual([0o600, 0o700])
    expect(fs.readdirSync(join(path, ".."))).toEqual(["cookies.json"])
  })
)

it.scoped("reads back every cookie that it accepts, and counts Max-Age from receipt", () =>
  Effect.gen(function* () {
    const { visit, warnings } = yield* setUp
    const header = yield* visit(
      "brief=1; Max-Age=10",
      "empty=",
      'q="a\\b=c"',
      "__proto__=\xff\xa0",
      "far=1; Max-Age=" + "9".repeat(30)
    )
    expect(yield* visit()).toBe(header)
    yield* TestClock.adjust("10 seconds")
    expect(yield* visit()).toBe(header!.replace("brief=1; ", ""))
    expect(warnings).toEqual([])
  })
)

it.scoped("shares an identity, cookies and deletions between jars that start together", () =>
  Effect.gen(function* () {
    const { open, saved } = yield* setUp
    const [one, two] = yield* Effect.all([open, open], { concurrency: 2 })
    expect(one.jar.identity).toBe(two.jar.identity)
    yield* one.set("first=1")
    yield* saved("first")
    yield* two.set("first=; Max-Age=0", "second=2")
    yield* saved("second")
    yield* one.set("third=3")
    yield* saved("third")
    expect(yield* one.get()).toBe("second=2; third=3")
    expect(yield* two.get()).toBe("second=2; third=3")
  })
)

it.scopedLive(
  "loses nothing to another process",
  () =>
    Effect.gen(function* () {
      const { path, visit } = yield* setUp
      const writer = yield* fileWriter("cookies", path)
      for (let n = 0; n < 30; n++) yield* visit(`ours${n}=1`)
      expect(yield* writer.exitCode).toBe(0)
      expect((yield* visit())!.split("; ")).toHaveLength(60)
    }),
  60_000
)

it.scoped("takes over a dead process's lock, follows a link, and takes a blank file for new", () =>
  Effect.gen(function* () {
    const { directory, path, visit } = yield* setUp
    const target = join(directory, "target.json")
    const claim = join(`${target}.lock`, `${randomUUID()}.tmp`)
    fs.writeFileSync(target, "\n")
    fs.symlinkSync(target, path)
    fs.mkdirSync(`${target}.lock`)
    fs.writeFileSync(claim, "{")
    fs.utimesSync(claim, 1, 1)
    yield* visit("kept=1")
    expect(fs.readFileSync(target, "utf8")).toContain("kept")
    expect(fs.readdirSync(directory)).toEqual(["cookies.json", "target.json"])
  })
)

for (const [cause, content] of [
  ["not valid JSON", VERSION_1.replace('"abc"', "abc")],
  ["in UTF-8", Buffer.from(VERSION_1.replace("abc", "abc\xff"), "latin1")],
  ["not a cookie file", '{ "name": "my-app" }'],
  ["has version 2", VERSION_1.replace('"version": 1', '"version": 2')],
  ['cookie 1 has no valid "value"', VERSION_1.replace("abc", "abc\\r\\n")],
  ["unknown field", VERSION_1.replace('"abc"', '"abc", "note": 1')]
] as const)
  it.scoped(`leaves a file alone, warns once and works from memory: ${cause}`, () =>
    Effect.gen(function* () {
      const { path, visit, warnings } = yield* setUp
      fs.writeFileSync(path, content)
      expect(yield* visit("a=1")).toBe("a=1")
      expect(fs.readFileSync(path)).toEqual(Buffer.from(content))
      expect(warnings).toEqual([expect.stringContaining(cause)])
      expect(warnings[0].replace(path, "")).not.toContain("abc")
    })
  )

it.scoped("merges what it held back into a file that was damaged mid-run and repaired", () =>
  Effect.gen(function* () {
    const { path, open, visit, saved, warnings } = yield* setUp
    const { set } = yield* open
    fs.writeFileSync(path, "{")
    yield* set("held=1")
    yield* until(() => warnings.length > 0)
    fs.writeFileSync(path, VERSION_1)
    yield* saved("held")
    expect(yield* visit()).toBe("session=abc; wide=caf\xc3\xa0; held=1")
  })
)
