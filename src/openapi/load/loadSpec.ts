import * as Effect from "effect/Effect"
import { isAbsolute } from "node:path"
import { pathToFileURL } from "node:url"
import { isObject } from "../document.js"
import type { Spec } from "../Spec.js"
import { Bundler } from "./Bundler.js"
import { MAX_BYTES } from "./limits.js"
import { faultAt, shownRef, type Wanted } from "./Resolver.js"
import { attempt, isRemote, Sources } from "./Sources.js"
import { quoted, type SpecError, specError } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"
import { upgrade } from "./upgrade.js"

/** How far a spec's `$ref`s may reach, and how much may be read. */
export interface LoadOptions {
  /** Whether `$ref`s to `http:` and `https:` URLs are fetched. Default: `false`. */
  readonly remoteRefs?: boolean | undefined
  /** The limit for all the files of the spec together. Default: 64 MiB. */
  readonly maxBytes?: number | undefined
}

const checkOptions = ({
  remoteRefs = false,
  maxBytes = MAX_BYTES,
  ...rest
}: LoadOptions): { remoteRefs: boolean; maxBytes: number } => {
  const [unknown] = Object.keys(rest)
  if (unknown !== undefined) throw specError("loadSpec", `unknown option ${quoted(unknown)}`)
  if (typeof remoteRefs !== "boolean") throw specError("loadSpec", "remoteRefs must be true or false")
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1)
    throw specError("loadSpec", "maxBytes must be a whole number above 0")
  return { remoteRefs, maxBytes }
}

const urlOf = (source: string | URL): URL => {
  if (typeof source === "string" && !/^(https?|file):\/\//i.test(source)) return pathToFileURL(source)
  const url = URL.parse(source)
  if (url === null || (url.protocol === "file:" && (url.host !== "" || /%2f/i.test(url.pathname)))) {
    throw specError("loadSpec", `${shownRef(String(source))} is not a local path or a URL`)
  }
  url.hash = ""
  return url
}

/** Refuses a file that is neither Swagger 2 nor OpenAPI 3.0 or 3.1. */
const dialectOf = (file: SpecFile): "swagger" | "openapi" => {
  const { root } = file
  if (!isObject(root) || (root.openapi ?? root.swagger ?? null) === null) {
    throw specError(file.placeOf("#"), 'not an OpenAPI spec: there is no "openapi" or "swagger" version at its top')
  }
  const dialect = (root.openapi ?? null) === null ? "swagger" : "openapi"
  const version = root[dialect]
  const supported = dialect === "swagger" ? /^2(\.0){0,2}$/ : /^3(\.[01](\.\d+(-\w+)?)?)?$/
  if (typeof version !== "string" || !supported.test(version)) {
    const found = quoted(typeof version === "string" ? version : JSON.stringify(version))
    throw faultAt(
      { file, pointer: `#/${dialect}` },
      `version ${found} is not supported: only OpenAPI 3.0 and 3.1, and Swagger 2.0`
    )
  }
  if (["paths", "components", "webhooks", "definitions"].every((key) => root[key] === undefined)) {
    throw specError(file.placeOf("#"), 'the spec has no "paths", "components" or "webhooks"')
  }
  return dialect
}

/**
 * Reads an OpenAPI 3.0, 3.1 or Swagger 2 spec, in JSON or YAML, from a path or a URL, with the files that it refers to.
 * URLs are fetched with the `Http` in the context, or else with a default client.
 */
export const loadSpec = (source: string | URL, options: LoadOptions = {}): Effect.Effect<Spec, SpecError> =>
  Effect.gen(function* () {
    const { remoteRefs, maxBytes } = yield* attempt(() => checkOptions(options))
    const url = yield* attempt(() => urlOf(source))
    const sources = new Sources(maxBytes, typeof source !== "string" || isAbsolute(source))

    const follow = ({ url, ref, from }: Wanted): Effect.Effect<SpecFile, SpecError> =>
      isRemote(url) && !remoteRefs
        ? Effect.fail(
            faultAt(
              from,
              `$ref ${shownRef(ref)} is remote, and is fetched only with --remote-refs (remoteRefs in code)`
            )
          )
        : Effect.mapError(sources.read(url), (error) =>
            typeof error === "string" ? faultAt(from, `$ref ${shownRef(ref)} cannot be read: ${error}`) : error
          )

    const root = yield* Effect.mapError(sources.read(url), (error) =>
      typeof error === "string" ? specError(sources.nameOf(url), error) : error
    )
    const isSwagger = (yield* attempt(() => dialectOf(root))) === "swagger"
    const bundler = new Bundler(root, isSwagger)
    const reading = bundler.bundle()
    let step = yield* attempt(() => reading.next())
    while (step.done !== true) {
      const file = yield* follow(step.value)
      step = yield* attempt(() => reading.next(file))
    }
    const spec: Spec = { document: step.value, placeOf: (pointer) => bundler.placeOf(pointer) }
    return isSwagger ? upgrade(spec) : spec
  })
