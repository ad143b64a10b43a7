import * as Effect from "effect/Effect"
import type { Spec } from "../Spec.js"
import { MAX_BYTES } from "./limits.js"
import { type ReadSettings, readSpec } from "./readSpec.js"
import { attempt } from "./Sources.js"
import { quoted, type SpecError, specError } from "./SpecError.js"

/** How far a spec's `$ref`s may reach, and how much may be read. */
export interface LoadOptions {
  /** Whether `$ref`s to `http:` and `https:` URLs are fetched. Default: `false`. */
  readonly remoteRefs?: boolean | undefined
  /** The limit for all the files of the spec together. Default: 64 MiB. */
  readonly maxBytes?: number | undefined
}

const checkOptions = ({ remoteRefs = false, maxBytes = MAX_BYTES, ...rest }: LoadOptions): ReadSettings => {
  const [unknown] = Object.keys(rest)
  if (unknown !== undefined) throw specError("loadSpec", `unknown option ${quoted(unknown)}`)
  if (typeof remoteRefs !== "boolean") throw specError("loadSpec", "remoteRefs must be true or false")
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1)
    throw specError("loadSpec", "maxBytes must be a whole number above 0")
  return { remoteRefs, maxBytes, defersFaults: false }
}

/**
 * Reads an OpenAPI 3.0 to 3.2 or Swagger 2 spec, in JSON or YAML, from a path or a URL, with the files that it refers to.
 * URLs are fetched with the `Http` in the context, or else with a default client.
 */
export const loadSpec = (source: string | URL, options: LoadOptions = {}): Effect.Effect<Spec, SpecError> =>
  Effect.flatMap(
    attempt(() => checkOptions(options)),
    (settings) => readSpec(source, settings)
  )
