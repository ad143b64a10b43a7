// Reads the `@example`s of the source's doc comments as pages, so that the check of the docs compiles them.
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { parsePage } from "./markdown.mjs"

const EXAMPLE = /^ *\* @example.*\n(?: *\*(?!\/).*\n)*/gm
const withoutStars = (text) => text.replace(/^ *\* ?/gm, "")

/** Markdown with only the examples of a module, each on the lines that it has there. */
const markdownOf = (source) => {
  let markdown = ""
  for (const { 0: example, index } of source.matchAll(EXAMPLE)) {
    const linesBetween = source.slice(0, index).split("\n").length - markdown.split("\n").length
    markdown += "\n".repeat(linesBetween) + withoutStars(example)
  }
  return markdown
}

/**
 * A `[path, page]` for each module that has examples. Calls `report(message)` for one that has no code, or that an
 * editor cannot show because the build left it out of the module's declarations.
 */
export const examplesInComments = async (root, report) => {
  const pages = []
  for (const file of readdirSync(join(root, "src"), { recursive: true }).filter((name) => name.endsWith(".ts"))) {
    const path = join("src", file)
    const source = readFileSync(join(root, path), "utf8")
    const count = source.match(/@example\b/g)?.length
    if (count === undefined) continue

    const page = await parsePage(markdownOf(source))
    if (page.blocks.length !== count) report(`${path}: each @example needs a line of its own, and one fenced block`)
    const emitted = join(root, "dist", file.replace(/ts$/, "d.ts"))
    const declarations = existsSync(emitted) ? withoutStars(readFileSync(emitted, "utf8")) : ""
    for (const block of page.blocks) {
      if (!declarations.includes(block.code)) report(`${path}:${block.line}: this example is not in the declarations`)
      // As a file of its own, it cannot use what another example has declared. A reader sees only one at a time.
      block.file = `example${block.line}.ts`
    }
    pages.push([path, page])
  }
  return pages
}
