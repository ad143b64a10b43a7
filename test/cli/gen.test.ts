import { chmodSync, lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect, Schema } from "effect"
import { courier } from "../support/cli.js"
import { modeOf } from "../support/files.js"
import { moduleFolder } from "../support/generated.js"
import { HEAD, writeSpec } from "../support/specFiles.js"

const SPEC = `${HEAD}paths:
  /pets:
    get: { operationId: listPets, tags: [pets], responses: { 204: { description: None } } }
  /orders:
    get: { operationId: listOrders, tags: ["orders, returns"], responses: { 204: { description: None } } }
  /users:
    get:
      operationId: listUsers
      responses: { 200: { description: Some, content: { application/json: { schema: { type: animal } } } } }
`

const { load } = moduleFolder()

const project = (files: Record<string, string> = {}) =>
  Effect.map(writeSpec({ "api.yaml": SPEC, ...files }), (cwd) => ({
    cwd,
    gen: (...args: Array<string>) => courier(["gen", ...args], { cwd }),
    read: (name: string) => readFileSync(join(cwd, name), "utf8")
  }))

it.scopedLive(
  "writes a module, warns with places, and checks it whatever its line ends",
  () =>
    Effect.gen(function* () {
      const { cwd, gen, read } = yield* project()
      const args = ["api.yaml", "--out", "src/Api.ts"]
      const written = yield* gen(...args)
      expect(written).toMatchObject({ code: 0, stdout: "" })
      expect(written.stderr).toMatch(/^warning: api\.yaml:11:\d+ .*\nwrote src\/Api\.ts, with 1 warning\n$/)
      expect(readdirSync(join(cwd, "src"))).toEqual(["Api.ts"])

      const onWindows = read("src/Api.ts").replaceAll("\n", "\r\n")
      writeFileSync(join(cwd, "src/Api.ts"), onWindows)
      expect((yield* gen(...args, "--check")).code).toBe(0)
      writeFileSync(join(cwd, "api.yaml"), SPEC.replace("listPets", "allPets"))
      expect(yield* gen(...args, "--check")).toMatchObject({
        code: 1,
        stderr: expect.stringContaining("is out of date")
      })
      expect(read("src/Api.ts")).toBe(onWindows)
    }),
  90_000
)

it.scopedLive("prints a part, with the name that it is given", () =>
  Effect.gen(function* () {
    const { gen } = yield* project()
    const { code, stdout } = yield* gen(
      "api.yaml",
      "--tags",
      "orders, returns",
      "--operations",
      "GET /pets,listOrders",
      "--name",
      "Shop"
    )
    expect(code).toBe(0)
    for (const name of ["class Shop", "listPets", "listOrders"]) expect(stdout).toContain(name)
    expect(stdout).not.toContain("listUsers")
  })
)

it.scopedLive("writes through a link, and keeps the file's mode", () =>
  Effect.gen(function* () {
    const { cwd, gen, read } = yield* project({ "real.ts": "old" })
    chmodSync(join(cwd, "real.ts"), 0o666)
    symlinkSync("real.ts", join(cwd, "Api.ts"))
    expect((yield* gen("api.yaml", "-o", "Api.ts")).code).toBe(0)
    expect(read("real.ts")).toContain("listPets")
    expect([lstatSync(join(cwd, "Api.ts")).isSymbolicLink(), modeOf(join(cwd, "real.ts"))]).toEqual([true, 0o666])
  })
)

it.scopedLive.each([
  ["broken.yaml --out Api.ts", 3, 'broken.yaml:4:3 (#/paths/~1a): $ref "#/gone" points to nothing'],
  ["api.yaml --out Api.ts --tags cats", 2, "cats"],
  ["api.yaml --out Api.ts/inner.ts", 3, "Api.ts/inner.ts"],
  ["api.yaml --out api.yaml", 2, "may be a spec"],
  ["api.yaml --check", 2, "--check needs --out"]
] as const)("leaves all as it was after gen %s", ([args, code, message]) =>
  Effect.gen(function* () {
    const { cwd, gen, read } = yield* project({
      "Api.ts": "old",
      "broken.yaml": `${HEAD}paths:\n  /a: { $ref: "#/gone" }`
    })
    expect(yield* gen(...args.split(" "))).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) })
    expect([read("Api.ts"), read("api.yaml"), readdirSync(cwd).length]).toEqual(["old", SPEC, 3])
  })
)

it.scopedLive(
  "lets an enum take later values only with --tolerant-enums",
  () =>
    Effect.gen(function* () {
      const { gen } = yield* project({
        "api.yaml": `${HEAD}components: { schemas: { Size: { enum: [small, large] } } }`
      })
      const accepted = (...flags: Array<string>) =>
        Effect.flatMap(gen("api.yaml", ...flags), ({ stdout }) =>
          Effect.promise(async () => ["small", "huge", 1].filter(Schema.is((await load(stdout)).Size)))
        )
      expect(yield* accepted()).toEqual(["small"])
      expect(yield* accepted("--tolerant-enums")).toEqual(["small", "huge"])
    }),
  90_000
)
