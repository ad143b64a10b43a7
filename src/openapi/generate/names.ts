/** Names for types and methods. Letters of any script are kept, as TypeScript takes them. */

// Most new letters are beyond the first plane, and a compiler may not know them yet.
const wordsOf = (text: string): Array<string> =>
  text
    .normalize("NFKC")
    .split(/(?:[^\p{ID_Continue}]|\p{Join_Control}|[_\u00B7\u30FB\uFF65\u{10000}-\u{10FFFF}])+/u)
    .filter((word) => word !== "")

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)
const startable = (name: string): string => (/^\p{ID_Start}/u.test(name) ? name : `_${name}`)

export const pascal = (text: string, fallback: string): string =>
  startable(wordsOf(text).map(capital).join("") || fallback)

export const camel = (text: string, fallback: string): string =>
  pascal(text, fallback).replace(/^\p{Lu}+?(?=\p{Lu}\p{Ll}{2})|^\p{Lu}+/u, (start) => start.toLowerCase())

/** What the module imports, and the globals that it or its readers would miss. */
export const TAKEN_TYPES: ReadonlySet<string> = new Set(
  `Api Array BigInt Blob Body Boolean Client Context Courier Date Effect Error File Function Http HttpResponse Infinity JSON Layer
   Map NaN Number Object Partial Promise Readonly ReadonlyArray Record Schema Set Stream String Symbol Uint8Array`.split(
    /\s+/
  )
)

/** `then` would make a service look like a Promise. */
export const TAKEN_METHODS: ReadonlySet<string> = new Set([
  "then",
  "constructor",
  "toString",
  "toJSON",
  "valueOf",
  "hasOwnProperty"
])

/** Gives each name once. A repeat gets a number, and a reserved name gets `suffix`. */
export class Names {
  readonly #counts = new Map<string, number>()

  constructor(
    readonly reserved: ReadonlySet<string>,
    readonly suffix: string
  ) {}

  has(name: string): boolean {
    return this.#counts.has(name)
  }

  claim(wanted: string): string {
    const base = this.reserved.has(wanted) ? wanted + this.suffix : wanted
    let count = this.#counts.get(base) ?? 0
    let name = base
    while (this.#counts.has(name)) name = `${base}_${String(++count)}`
    this.#counts.set(name, 1).set(base, Math.max(count, 1))
    return name
  }

  /** A name that needs no change is served first, so adding `pet_tag` to a spec does not rename `PetTag`. */
  claimAll<Item>(
    items: ReadonlyArray<Item>,
    given: (item: Item) => string | undefined,
    wanted: (item: Item) => string
  ): Map<Item, string> {
    const rank = (item: Item): number =>
      given(item) === wanted(item) && !this.reserved.has(wanted(item)) ? 0 : given(item) === undefined ? 2 : 1
    const ranked = items.map((item) => ({ item, rank: rank(item) })).sort((a, b) => a.rank - b.rank)
    return new Map(ranked.map(({ item }) => [item, this.claim(wanted(item))]))
  }
}
