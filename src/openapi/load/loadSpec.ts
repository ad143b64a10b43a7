import * as Effect from "effect/Effect"
import type { Spec } from "../Spec.js"
import { MAX_BYTES } from "./limits.js"
import { type ReadSettings, readSpec } from "./readSpec.js"
import { attempt } from "./Sources.js"
import { quoted, type SpecError, specError } from "./SpecError.js"

/** Where a spec's `$ref`s may point, how much may be read, and which overlays are applied. */
export interface LoadOptions {
  /** Whether `$ref`s to `http:` and `https:` URLs are fetched. Default: `false`. */
  readonly remoteRefs?: boolean | undefined
  /** The limit for all the files of the spec together. Default: 64 MiB. */
  readonly maxBytes?: number | undefined
  /**
   * Paths or URLs of OpenAPI Overlays, which change the spec's first file in turn, before any `$ref` is followed. A
   * target that matches nothing is logged as a warning.
   */
  readonly overlays?: ReadonlyArray<string | URL> | undefined
}

const isSources = (value: unknown): boolean =>
  Array.isArray(value) && value.every((each) => typeof each === "string" || each instanceof URL)

const checkOptions = ({
  remoteRefs = false,
  maxBytes = MAX_BYTES,
  overlays = [],
  ...rest
}: LoadOptions): ReadSettings => {
  const [unknown] = Object.keys(rest)
  if (unknown !== undefined) throw specError("loadSpec", `unknown option ${quoted(unknown)}`)
  if (typeof remoteRefs !== "boolean") throw specError("loadSpec", "remoteRefs must be true or false")
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1)
    throw specError("loadSpec", "maxBytes must be a whole number above 0")
  if (!isSources(overlays)) throw specError("loadSpec", "overlays must be a list of paths or URLs")
  return { remoteRefs, maxBytes, overlays, hasAccept: false, defersFaults: false }
}

/**
 * Reads an OpenAPI 3.0 to 3.2 or Swagger 2 spec, in JSON or YAML, from a path or a URL, with the files that it refers to.
 * URLs are fetched with the `Http` in the context, or else with a default client.
 *
 * Files may be UTF-8, UTF-16 or Windows-1252. JSON may have comments and trailing commas, and YAML anchors and merge
 * keys. Loosely typed values are read as meant: `version: 1.10` is text, and `"maximum": "10"` a number. A repeated
 * key, a custom tag and a second YAML document are rejected. Swagger 2 is upgraded to 3.0. `$ref`s may form cycles, and
 * resolve by JSON pointer, `$id`, `$self` or `$anchor`. `$dynamicRef` is not followed.
 */
export const loadSpec = (source: string | URL, options: LoadOptions = {}): Effect.Effect<Spec, SpecError> =>
  Effect.gen(function* () {
    const { spec, warnings } = yield* readSpec(source, yield* attempt(() => checkOptions(options)))
    for (const warning of warnings) yield* Effect.logWarning(warning)
    return spec
  })
