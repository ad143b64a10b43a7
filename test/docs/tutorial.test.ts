import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { format } from "node:util"
import { afterAll, describe, expect, it, vi } from "vitest"
import { parsePage } from "../../scripts/docs/markdown.mjs"
import { onEffect4 } from "../support/edition.js"

const root = fileURLToPath(new URL("../..", import.meta.url))
const { blocks } = await parsePage(await readFile(join(root, "docs/1-start/tutorial.md"), "utf8"))
const files = blocks.filter(({ language }) => language === "ts")

/** Each `text` block is the output of the file before it. */
const steps = blocks.flatMap(({ language, code }, index) =>
  language === "text" ? [{ file: blocks[index - 1].file, output: code.trimEnd() }] : []
)
const isTest = ({ file }) => file.endsWith(".test.ts")

const vitest = onEffect4("It has a stand-in for @effect/vitest") ? "../test/v4/vitest.js" : "@effect/vitest"
const anyPort = (text: string) => text.replace(/(?<=127\.0\.0\.1:)\d+/g, "PORT")

/** Saves the files as a reader does, and imports one. They are inside the project, so that their imports resolve. */
const run = async (file: string, edit = (code: string) => code) => {
  const dir = await mkdtemp(join(root, ".docs-"))
  try {
    for (const each of files) await writeFile(join(dir, each.file), edit(each.code).replace("@effect/vitest", vitest))
    await import(join(dir, file))
  } finally {
    await rm(dir, { recursive: true })
  }
}

const printedBy = async (file: string) => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {})
  try {
    await run(file)
    return log.mock.calls.map((args) => format(...args)).join("\n")
  } finally {
    log.mockRestore()
  }
}

it("shows the output of each file that no other imports", () => {
  const isImported = ({ file }) => files.some(({ code }) => code.includes(`"./${file.replace(/ts$/, "js")}"`))
  const programs = files.filter((block) => !isImported(block))
  expect(steps.map(({ file }) => file)).toEqual(programs.map(({ file }) => file))
  expect(steps).toHaveLength(6)
})

it.each(steps.filter((step) => !isTest(step)))("$file prints what the page shows", async ({ file, output }) => {
  expect(anyPort(await printedBy(file))).toBe(anyPort(output))
})

it("fails at the 503 without the idempotency key", async () => {
  const withoutKey = (code: string) => code.replace(", idempotencyKey: true", "")
  await expect(run("retry.ts", withoutKey)).rejects.toThrow("/users failed: 503 Service Unavailable")
})

// Its tests join this run: a Vitest of their own would take longer to start than this whole file takes.
describe.each(steps.filter(isTest))("$file", async ({ file, output }) => {
  await run(file)

  afterAll(({ tasks }) => {
    const passed = tasks.filter(({ result }) => result?.state === "pass")
    const report = [
      ...passed.map(({ name }) => `✓ ${file} > ${name}`),
      `Tests  ${passed.length} passed (${tasks.length})`
    ]
    expect(report.join("\n")).toBe(output)
  })
})
