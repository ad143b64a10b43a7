import { GenerateError, type GenerateOptions } from "./options.js"
import { get, type Part, type Reader } from "./Reader.js"

type Override = NonNullable<GenerateOptions["formats"]>[string]

const APPLIES_TO: Readonly<Record<Override, string>> = { string: "string", bigint: "integer", number: "integer" }

/** The formats that the user wants read in another way. */
export class Formats {
  readonly #overrides: ReadonlyMap<string, Override>
  readonly #used = new Set<string>()

  constructor(overrides: GenerateOptions["formats"] = {}) {
    this.#overrides = new Map(Object.entries(overrides))
    for (const [format, as] of this.#overrides) {
      if (Object.hasOwn(APPLIES_TO, as)) continue
      const wish = `The format ${JSON.stringify(format)} cannot be read as ${JSON.stringify(as)}`
      throw new GenerateError("Option", `${wish}. The choices are string, bigint and number.`)
    }
  }

  /** Whether the module's JSON must keep every digit of an integer. */
  get isLossless(): boolean {
    return [...this.#used].some((format) => this.#overrides.get(format) === "bigint")
  }

  /** `integer` stands for the integers that have no format. Some specs give a `number` the format `int64`. */
  overrideFor(parts: ReadonlyArray<Part>, type: "string" | "integer" | "number"): Override | undefined {
    const format = parts.map((part) => get(part, "format")).findLast((each) => typeof each === "string") ?? type
    const as = this.#overrides.get(format)
    if (as === undefined || APPLIES_TO[as] !== (type === "number" ? "integer" : type)) return undefined
    this.#used.add(format)
    return as
  }

  warnOfUnused(reader: Reader): void {
    for (const [format, as] of this.#overrides) {
      if (this.#used.has(format)) continue
      const hint =
        as === "bigint" && !this.#overrides.has("integer") ? ". For those with none, give integer=bigint" : ""
      reader.warn(
        reader.root,
        `no ${APPLIES_TO[as]} has the format ${JSON.stringify(format)}, so ${format}=${as} changes nothing${hint}`
      )
    }
  }
}
