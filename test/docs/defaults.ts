// Ties the defaults that a page of the manual states to the code, so that neither can change alone.
import { readFileSync } from "node:fs"
import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"

const UNITS = { "": 1, ms: 1, s: 1e3, min: 6e4, h: 36e5, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 }
const QUANTITY = new RegExp(`^(\\d[\\d,]*(?:\\.\\d+)?) ?(${Object.keys(UNITS).join("|")})$`)

const plain = (cell: string) =>
  cell
    .replace(/\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replaceAll("`", "")
    .trim()

const cellsOf = (line: string) =>
  line
    .split(/(?<!\\)\|/)
    .slice(1, -1)
    .map(plain)

/** Each cell of a `Default` column, by its row's name. One that is empty or says "required" is no default. */
export const readDefaults = (page: string): Map<string, string> => {
  const rows: Array<{ section: string; name: string; text: string }> = []
  let section = ""
  let column: number | undefined
  for (const line of readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8").split("\n")) {
    if (/^#+ /.test(line)) section = plain(line.replace(/^#+ /, ""))
    const cells = cellsOf(line)
    if (!line.trimStart().startsWith("|")) column = undefined
    else if (column === undefined) column = cells.indexOf("Default")
    else if (column > 0 && !/^(:?-+:?|required|)$/i.test(cells[column]))
      rows.push({ section, name: cells[0], text: cells[column] })
  }
  const repeats = (name: string) => rows.filter((row) => row.name === name).length > 1
  const defaults = new Map(rows.map((row) => [repeats(row.name) ? `${row.section}: ${row.name}` : row.name, row.text]))
  if (defaults.size < rows.length) throw new Error(`${page} has two rows of one name under one heading`)
  return defaults
}

/** A cell as the code would hold it: milliseconds, bytes, a number, a flag, or text without its quotes. */
const valueOf = (text: string) => {
  const [, amount, unit] = QUANTITY.exec(text) ?? []
  if (amount !== undefined) return Number(amount.replaceAll(",", "")) * UNITS[unit as keyof typeof UNITS]
  if (/^(none|off|false)$/i.test(text)) return false
  return /^(on|true)$/i.test(text) ? true : text.replace(/^"(.*)"$/, "$1")
}

const isAbsent = (value: unknown) =>
  value === undefined || value === Infinity || (Array.isArray(value) && value.length === 0)

const run = async (check: unknown): Promise<unknown> => {
  const given = typeof check === "function" && !Effect.isEffect(check) ? await check() : check
  return Effect.isEffect(given) ? Effect.runPromise(given as Effect.Effect<unknown>) : given
}

/** For a default that is given in words: the page must say `text`, and `assertions`, a function or an Effect, pass. */
export const inWords = (text: string, assertions: unknown) => async () => {
  const before = expect.getState().assertionCalls
  await run(assertions)
  expect(expect.getState().assertionCalls, `assertions for "${text}"`).toBeGreaterThan(before)
  return text
}

/**
 * Tests every default on `page`, a path under docs/. `checks` has what the code does for each row: a constant from the
 * source, or a function or Effect that finds it out. A row is named by its first cell, without backticks, or as
 * "Heading: name" if the page has that name twice. `undefined`, `Infinity` and `[]` count as "none" or "off".
 *
 * @example
 * describeDefaults("3-reference/cache.md", { "MemoryCache: maxBytes": DEFAULT_MAX_BYTES, memoryTtl: () => measure() })
 */
export const describeDefaults = (page: string, checks: Record<string, unknown>) =>
  describe(`the defaults in ${page}`, () => {
    const defaults = readDefaults(page)

    it("each have a check", () => expect([...defaults.keys()].sort()).toEqual(Object.keys(checks).sort()))

    for (const [name, text] of defaults)
      if (name in checks)
        it(`${name} is ${text}`, async () => {
          const actual = await run(checks[name])
          expect(isAbsent(actual) ? false : actual).toBe(valueOf(text))
        })
  })
