import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { parsePage } from "../../scripts/docs/markdown.mjs"

const root = fileURLToPath(new URL("../..", import.meta.url))

/**
 * Imports the first block of a page, or of the section with this anchor, as the module that a reader would copy, and
 * then change by `edit`.
 */
export const importBlock = async (page: string, anchor?: string, edit = (code: string) => code) => {
  const { blocks } = await parsePage(await readFile(join(root, page), "utf8"))
  const block = blocks.find(({ section, language }) => language === "ts" && (anchor ?? section) === section)
  if (block === undefined) throw new Error(`${page} has no ts block under #${anchor}`)
  // Inside the project, so that its imports resolve as a test's do.
  const dir = await mkdtemp(join(root, ".docs-"))
  try {
    await writeFile(join(dir, "block.ts"), edit(block.code))
    return await import(join(dir, "block.ts"))
  } finally {
    await rm(dir, { recursive: true })
  }
}
