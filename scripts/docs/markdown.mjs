// As much of Markdown as the check of the docs needs.

const lineAt = (text, index) => text.slice(0, index).split("\n").length
const blank = (text) => text.replace(/[^\n]/g, " ")

const FENCE_OR_COMMENT = /^ *(`{3,})(\w*)[^\n]*\n(.*?)^ *\1 *$|^<!--(.*?)-->/gms
const PLACEHOLDERS = /^ placeholders(?: (\S+\.(?:ts|yaml)))?\s/
const LINK = /\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm

/** GitHub's anchors, which number a repeated heading. */
const anchorsOf = (prose) => {
  const anchors = new Set()
  for (const [, heading] of prose.matchAll(/^#{1,6} +(.*)$/gm)) {
    const text = heading.replace(/\]\([^)]*\)/g, "").trim()
    const slug = text
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-")
    let anchor = slug
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`
    anchors.add(anchor)
  }
  return anchors
}

/** A page's TypeScript blocks and placeholders, in order, its links and its anchors. */
export const parsePage = (text) => {
  const blocks = []
  const prose = text.replace(FENCE_OR_COMMENT, (whole, _fence, language, code, comment, index) => {
    const line = lineAt(text, index)
    const marker = PLACEHOLDERS.exec(comment ?? "")
    if (language === "ts" || language === "typescript") blocks.push({ line: line + 1, code })
    else if (marker)
      blocks.push({ line, code: comment.replace(marker[0], blank), isPlaceholder: true, file: marker[1] })
    return blank(whole)
  })
  const links = [...prose.replace(/`[^`\n]*`/g, blank).matchAll(LINK)].map((match) => ({
    line: lineAt(prose, match.index),
    target: match[1] ?? match[2]
  }))
  return { blocks, links, anchors: anchorsOf(prose) }
}
