// Rewrites the docs for Effect 4, by the tables and examples of docs/1-start/effect-4.md. So that page cannot omit a
// difference: the check of the docs would fail in the edition.
import { dirname, join } from "node:path"
import { parsePage } from "../docs/markdown.mjs"

export const DIFFERENCES = join("1-start", "effect-4.md")

const escape = (text) => text.replace(/[^\w\s]/g, "\\$&")

/** `Http…` stands for each name that starts so. */
const isAmong = (patterns) => (name) =>
  patterns.some((pattern) => (pattern.endsWith("…") ? name.startsWith(pattern.slice(0, -1)) : name === pattern))

const importOf = (names, from) => (names.length === 0 ? [] : [`import { ${names.join(", ")} } from "${from}"`])

const moveImport = ([names, [from], [to]]) => ({
  name: `${names.join(", ")} from ${from}`,
  apply: (text) =>
    text.replace(new RegExp(`import \\{ ([^}]+) \\} from "${escape(from)}"`, "g"), (line, list) => {
      const all = list.split(", ")
      const moved = all.filter(isAmong(names))
      const kept = all.filter((name) => !moved.includes(name))
      return moved.length === 0 ? line : [...importOf(kept, from), ...importOf(moved, to)].join("\n")
    })
})

const rename = ([[from], [to]]) => ({
  name: from,
  apply: (text) => text.replace(new RegExp(`(?<!\\w)${escape(from)}(?!\\w)`, "g"), () => to)
})

/** A block under a heading that links to a section takes the place of that section's first block. */
const replaceBlock = ({ replaces, code }) => ({
  name: replaces,
  apply: async (text, page) => {
    const [file, anchor] = replaces.split("#")
    if (join(dirname(DIFFERENCES), file) !== page) return text
    const old = (await parsePage(text)).blocks.find((block) => block.section === anchor && !block.isPlaceholder)
    return old === undefined ? text : text.replace(old.code, () => code)
  }
})

/**
 * `pages` has the text of each file of docs/, by its path in there. Gives them as `pages` for Effect 4, and the names of
 * the rules that changed nothing as `unused`.
 */
export const translateDocs = async (pages) => {
  const { rows, blocks } = await parsePage(pages.get(DIFFERENCES))
  const table = (anchor) => rows.filter(({ section }) => section === anchor).map(({ cells }) => cells)
  const rules = [
    ...table("imports").map(moveImport),
    ...table("renames").map(rename),
    ...blocks.filter(({ replaces }) => replaces !== undefined).map(replaceBlock)
  ]
  const [translated, unused] = [new Map(pages), new Set(rules)]
  for (const page of [...pages.keys()].filter((name) => name !== DIFFERENCES))
    for (const rule of rules) {
      const text = await rule.apply(translated.get(page), page)
      if (text !== translated.get(page)) unused.delete(rule)
      translated.set(page, text)
    }
  return { pages: translated, unused: [...unused].map(({ name }) => name) }
}
