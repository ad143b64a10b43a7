import { execFile } from "node:child_process"
import { cp, mkdtemp, readFile, realpath, rm, symlink, writeFile } from "node:fs/promises"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { afterAll, beforeAll, describe, expect, it } from "vitest"

const root = fileURLToPath(new URL("../..", import.meta.url))
const SLOW = 300_000

// A wrong pin and an idle @ts-expect-error show that the checks can fail. The rest show what a user would read.
const MISTAKES = `import { Http, Pages, Sse, WebSocket } from "effect-courier"
import { pin } from "./programs/pin.js"
pin(Http.get("/")).is<string>(true)
// @ts-expect-error
Http.get("/")
Http.get("/", { timeot: 1 })
Http.get("/{id}/{kind}", { path: { id: 1 } })
Http.get("/{id}/{kind}{?q}", { path: { id: 1 } })
Http.get("/{id}", { schema: User })
Pages.items("/", { schema: User })
Http.post("/", { json: {}, body: "" })
Http.post("/{id}", { path: { id: 1 }, form: {}, multipart: {} })
Sse.stream("POST", "/", { json: {}, form: {} })
createClient({}).put("/", { body: "", multipart: {} })
Http.post("/", { json: {}, timeout: true })
WebSocket.connect("/{id}", { schema: User })
import { createClient } from "effect-courier/promise"
import { User } from "./programs/sample.js"
`

const tsc = (cwd: string, ...args: Array<string>) =>
  new Promise<string>((resolve) =>
    execFile(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), ...args], { cwd }, (error, stdout) =>
      resolve(stdout || (error?.message ?? ""))
    )
  )

// The programs see the package as an app does, through its exports map: only then can a type be impossible to name.
describe("the programs, compiled against the package's declarations", () => {
  let folder: string
  let app: string

  beforeAll(async () => {
    folder = await realpath(await mkdtemp(join(tmpdir(), "effect-courier-types-")))
    app = join(folder, "app")
    const installed = join(app, "node_modules/effect-courier")
    await symlink(join(root, "node_modules"), join(folder, "node_modules"), "junction")
    await cp(join(root, "package.json"), join(installed, "package.json"))
    for (const name of ["programs", "tsconfig.json"]) {
      await cp(join(root, "test/types", name), join(app, name), { recursive: true })
    }
    await writeFile(join(app, "package.json"), '{ "type": "module" }')
    expect(await tsc(root, "--noCheck", "--emitDeclarationOnly", "--outDir", join(installed, "dist"))).toBe("")
  }, SLOW)

  afterAll(() => rm(folder, { recursive: true, force: true }))

  it.concurrent(
    "compile with exactOptionalPropertyTypes, and give readable declarations",
    { timeout: SLOW },
    async () => {
      expect(await tsc(app, "--exactOptionalPropertyTypes", "--rootDir", "programs")).toBe("")
      const declared = await readFile(join(app, "out/sample.d.ts"), "utf8")
      expect(declared).toMatch(/const user: Effect.Effect<\{[^}]*\}, import\("effect-courier"\).CallError, Http>/)
      expect(await readFile(join(app, "out/exported.d.ts"), "utf8")).not.toMatch(/node_modules|\bany\b/)
    }
  )

  it.concurrent("compile without it, while mistakes are named", { timeout: SLOW }, async () => {
    await writeFile(join(app, "mistakes.ts"), MISTAKES)
    await writeFile(join(app, "loose.json"), JSON.stringify({ extends: "./tsconfig.json", files: ["mistakes.ts"] }))
    const output = await tsc(app, "--project", "loose.json", "--outDir", "loose")
    expect(output.split("\n").filter((line) => /^\S/.test(line))).toEqual([
      expect.stringMatching(/mistakes.ts\(3,.*'true' is not assignable/),
      expect.stringMatching(/mistakes.ts\(4,.*Unused '@ts-expect-error'/),
      expect.stringMatching(/mistakes.ts\(6,.*'timeot' does not exist.*Did you mean to write 'timeout'/),
      expect.stringMatching(
        /mistakes.ts\(7,.*is not assignable to type 'RequiresEveryVariableOf<"\/\{id\}\/\{kind\}">/
      ),
      expect.stringMatching(/mistakes.ts\(8,.*is not assignable to type 'RequiresEveryVariableOf</),
      expect.stringMatching(/mistakes.ts\(9,.*parameter of type 'RequiresPath<"\/\{id\}">/),
      expect.stringMatching(/mistakes.ts\(10,.*parameter of type 'RequiresItemsWhenThePageIsNotAList /),
      expect.stringMatching(/mistakes.ts\(11,.*'string' is not assignable to type 'OnlyOneOfJsonFormBodyOrMultipart'/),
      expect.stringMatching(/mistakes.ts\(12,.*parameter of type .*AllowsOnlyOneBody/),
      expect.stringMatching(/mistakes.ts\(13,.*to type 'OnlyOneOfJsonFormBodyOrMultipart'/),
      expect.stringMatching(/mistakes.ts\(14,.*to type 'OnlyOneOfJsonFormBodyOrMultipart'/),
      expect.stringMatching(/mistakes.ts\(15,.*'true' is not assignable to type '.*TimeoutOptions/),
      expect.stringMatching(/mistakes.ts\(16,.*parameter of type 'RequiresPath<"\/\{id\}">/)
    ])
    expect(output).toContain("'kind' is missing")
  })
})
