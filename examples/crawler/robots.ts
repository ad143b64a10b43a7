export interface Robots {
  readonly allows: (url: URL) => boolean
  /** In seconds. */
  readonly crawlDelay: number
}

interface Group {
  readonly agents: Array<string>
  readonly lines: Array<readonly [field: string, value: string]>
}

const groupsOf = (text: string): ReadonlyArray<Group> => {
  const groups: Array<Group> = []
  for (const line of text.split(/[\r\n]+/)) {
    const [, name = "", rest = ""] = /^\s*([\w-]+)\s*:([^#]*)/.exec(line) ?? []
    const [field, value, last] = [name.toLowerCase(), rest.trim(), groups.at(-1)]
    if (["allow", "disallow", "crawl-delay"].includes(field)) last?.lines.push([field, value])
    if (field !== "user-agent") continue
    if (last?.lines.length === 0) last.agents.push(value.toLowerCase())
    else groups.push({ agents: [value.toLowerCase()], lines: [] })
  }
  return groups
}

/** `*` stands for any text, and a final `$` for the end. No RegExp, which a site could make run for ever. */
const matches = (pattern: string, path: string): boolean => {
  const [start = "", ...pieces] = pattern.replace(/\$$/, "\n").split("*")
  const text = `${path}\n`
  let at = text.startsWith(start) ? start.length : -1
  for (const piece of pieces) {
    const found = at < 0 ? -1 : text.indexOf(piece, at)
    at = found < 0 ? -1 : found + piece.length
  }
  return at >= 0
}

/** The rules of a robots.txt for one crawler. The longest rule that matches wins, and `Allow` wins a tie. */
export const parseRobots = (text: string, agent: string): Robots => {
  const groups = groupsOf(text)
  const named = groups.filter(({ agents }) => agents.includes(agent))
  const lines = (named.length > 0 ? named : groups.filter(({ agents }) => agents.includes("*"))).flatMap(
    (group) => group.lines
  )
  const longest = (kind: string, path: string): number =>
    lines.reduce(
      (most, [field, value]) => (field === kind && matches(value, path) ? Math.max(most, value.length) : most),
      0
    )
  return {
    allows: ({ pathname, search }) => longest("allow", pathname + search) >= longest("disallow", pathname + search),
    crawlDelay: Number(lines.find(([field]) => field === "crawl-delay")?.[1]) || 0
  }
}
