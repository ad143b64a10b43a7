import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { MockTransport, Reply } from "effect-courier/testing"
import { generateSplit } from "../../src/openapi/generate/split.js"
import { CALLS, HOSTILE_TEXT } from "../openapi/generate/specs.js"
import { courier } from "../support/cli.js"
import { moduleFolder, specOf } from "../support/generated.js"

const { folder: cwd } = moduleFolder()
writeFileSync(join(cwd, "api.json"), JSON.stringify(specOf(CALLS).document))
const gen = (out: string, ...args: Array<string>) =>
  courier(["gen", "api.json", "--split", "-o", out, ...args], { cwd })

it.scopedLive("writes a module for each tag, and removes only what it wrote", () =>
  Effect.gen(function* () {
    const at = (file = "") => join(cwd, "shop", file)
    expect((yield* gen("shop")).code).toBe(0)
    const { ShopUsers, Problem } = yield* Effect.promise(() => import(at("ShopUsers.ts")))
    expect((yield* Effect.promise(() => import(at("ShopFiles.ts")))).Problem).toBe(Problem)
    const failure = yield* Effect.flatMap(ShopUsers, (users) => users.usersGet({ path: { "user-id": "1" } })).pipe(
      Effect.flip,
      Effect.provide(
        Layer.provide(
          ShopUsers.Default,
          MockTransport.layer({ "/{+rest}": Reply.json({ detail: "no" }, { status: 404 }) })
        )
      )
    )
    expect(failure).toMatchObject({ _tag: "NotFound", body: { detail: "no" } })

    writeFileSync(at("ShopNotes.ts"), "// Mine")
    copyFileSync(at("ShopChat.ts"), at("ShopChatCopy.ts"))
    expect((yield* gen("shop", "--check")).code).toBe(0)
    expect([(yield* gen("shop", "--check", "--tags", "files")).code, existsSync(at("ShopChat.ts"))]).toEqual([1, true])
    expect((yield* gen("shop", "--tags", "files")).stderr).toContain("and removed 4")
    expect(readdirSync(at())).toEqual(["ShopChatCopy.ts", "ShopFiles.ts", "ShopNotes.ts"])
  })
)

it.scopedLive("writes nothing if another's file is in the way", () =>
  Effect.gen(function* () {
    mkdirSync(join(cwd, "taken"))
    writeFileSync(join(cwd, "taken/ShopFiles.ts"), "// Mine")
    expect(yield* gen("taken")).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("ShopFiles.ts is in the way")
    })
    expect(readdirSync(join(cwd, "taken"))).toEqual(["ShopFiles.ts"])
    expect(readFileSync(join(cwd, "taken/ShopFiles.ts"), "utf8")).toBe("// Mine")
  })
)

it("makes plain and distinct file names of any tags", () => {
  const tags = ["../../etc", "pets", "Pets", "PETS", "", "?", "2fa", "用".repeat(300), HOSTILE_TEXT]
  const paths = Object.fromEntries(tags.map((tag, at) => [`/${at}`, { get: { tags: [tag] } }]))
  const { files } = generateSplit(specOf({ paths: { ...paths, "/api/v1/{team}/charges": { get: {} } } }), {})
  expect([...files.keys()].map((file) => file.replace(/^Shop|\.ts$/g, ""))).toEqual([
    ...["Etc", "Pets", "Pets_2", "PETS_3", "Default", "Default_2", "2fa", "用".repeat(36)],
    expect.stringMatching(/^\w+$/),
    "Charges"
  ])
})
