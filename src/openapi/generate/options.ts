import { isObject } from "../document.js"
import type { Spec } from "../Spec.js"

/** What `generate` takes. Each is also a flag of `courier gen`. */
export interface GenerateOptions {
  /** The name of the service class. Default: made from the spec's title. */
  readonly name?: string | undefined
  /** Only the operations with one of these tags, and those in `operations`, with the models that they need. */
  readonly tags?: ReadonlyArray<string> | undefined
  /** Only these operations, by `operationId`, method name or `"GET /path"`, and those in `tags`. */
  readonly operations?: ReadonlyArray<string> | undefined
  /** Accepts enum values that the spec does not list. Default: `false`. */
  readonly tolerantEnums?: boolean | undefined
  /** Rejects a `null` in a response where the spec has none. Default: `false`, which reads it as absent or empty. */
  readonly strict?: boolean | undefined
  /** How to read a format, as in `{ "date-time": "string", int64: "bigint" }`. `integer` is for those with none. */
  readonly formats?: Readonly<Record<string, "string" | "bigint" | "number">> | undefined
}

/** Something in the spec that the module does not express. */
export interface GenerateWarning {
  /** The file, line and column, or else a JSON pointer. */
  readonly place: string
  readonly message: string
}

/** A module, and what it leaves out. */
export interface Generated {
  /** The text of a TypeScript module. */
  readonly code: string
  readonly warnings: ReadonlyArray<GenerateWarning>
}

/**
 * No module can be written: an option names something that is not in the spec (`"Option"`), or the spec is broken
 * (`"Spec"`).
 */
export class GenerateError extends Error {
  /** Distinguishes it from other errors. */
  readonly _tag = "GenerateError"
  /** The same as `_tag`. */
  override readonly name = "GenerateError"

  constructor(
    /** Whether the problem is in the options or in the spec. */
    readonly reason: "Option" | "Spec",
    message: string
  ) {
    super(message)
  }
}

type Rule = readonly [expected: string, fits: (value: unknown) => boolean]

const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"]
const NAMES: Rule = [
  "a list of strings",
  (value) => Array.isArray(value) && value.every((each) => typeof each === "string")
]
const RULES: Readonly<Record<keyof GenerateOptions, Rule>> = {
  name: ["a string", (value) => typeof value === "string"],
  tags: NAMES,
  operations: NAMES,
  tolerantEnums: FLAG,
  strict: FLAG,
  formats: ["an object", isObject]
}

/** For callers without a compiler. */
export const checkOptions = (spec: Partial<Spec> | undefined, options: unknown): void => {
  if (!isObject(spec?.document)) throw new GenerateError("Spec", "generate takes a spec that loadSpec returned")
  if (!isObject(options)) throw new GenerateError("Option", "the options must be an object")
  for (const [name, value] of Object.entries<unknown>(options)) {
    if (!Object.hasOwn(RULES, name)) throw new GenerateError("Option", `unknown option ${JSON.stringify(name)}`)
    const [expected, fits] = RULES[name as keyof GenerateOptions]
    if (value !== undefined && !fits(value)) throw new GenerateError("Option", `option "${name}" must be ${expected}`)
  }
}
