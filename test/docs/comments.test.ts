import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { expect, it, onTestFinished } from "vitest"
import { examplesInComments } from "../../scripts/docs/comments.mjs"

const comment = (...lines: Array<string>) => ["/**", ...lines.map((line) => ` * ${line}`), " */\n"].join("\n")
const example = (code: string) => comment("Text.", "@example", "```ts", code, "```")

const read = async (source: string, declarations = source) => {
  const root = await mkdtemp(join(tmpdir(), "effect-courier-comments-"))
  onTestFinished(() => rm(root, { recursive: true }))
  for (const folder of ["src", "dist"]) await mkdir(join(root, folder))
  await writeFile(join(root, "src/a.ts"), source)
  await writeFile(join(root, "dist/a.d.ts"), declarations)
  const faults = []
  const pages = await examplesInComments(root, (fault) => faults.push(fault))
  return { blocks: pages.flatMap(([, { blocks }]) => blocks), faults }
}

it("each example in a doc comment is a file of its own, at its line in the source", async () => {
  expect(await read(`${example("first")}export const a = 1\n${example("second")}`)).toMatchObject({
    blocks: [
      { line: 5, code: "first\n", file: "example5.ts" },
      { line: 13, code: "second\n", file: "example13.ts" }
    ],
    faults: []
  })
})

it.each([
  ["that the build dropped", example("code"), "", "not in the declarations"],
  ["with no fence", comment("@example", "code"), undefined, "one fenced block"],
  ["in a comment of one line", "/** @example code */", undefined, "a line of its own"]
])("an example %s is refused", async (_, source, declarations, fault) => {
  expect((await read(source, declarations)).faults).toEqual([expect.stringContaining(fault)])
})
