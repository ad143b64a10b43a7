import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { isAbsolute } from "node:path"
import { pathToFileURL } from "node:url"
import { isObject } from "../document.js"
import type { JsonObject, Spec } from "../Spec.js"
import { Bundler } from "./Bundler.js"
import { faultAt, type Reading, shownRef, type Wanted } from "./Resolver.js"
import { attempt, isRemote, Sources } from "./Sources.js"
import { quoted, type SpecError, specError } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"
import { upgrade } from "./upgrade.js"

export interface ReadSettings {
  readonly remoteRefs: boolean
  readonly maxBytes: number
  /** Whether a broken part is listed in the spec's `faults`, for the generator to judge, instead of failing the load. */
  readonly defersFaults: boolean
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

/** Refuses a file that is neither Swagger 2 nor OpenAPI 3.0 to 3.2. */
const dialectOf = (file: SpecFile): "swagger" | "openapi" => {
  const { root } = file
  if (!isObject(root) || (root.openapi ?? root.swagger ?? null) === null) {
    throw specError(file.placeOf("#"), 'not an OpenAPI spec: there is no "openapi" or "swagger" version at its top')
  }
  const dialect = (root.openapi ?? null) === null ? "swagger" : "openapi"
  const version = root[dialect]
  const supported = dialect === "swagger" ? /^2(\.0){0,2}$/ : /^3(\.[012](\.\d+(-\w+)?)?)?$/
  if (typeof version !== "string" || !supported.test(version)) {
    const found = quoted(typeof version === "string" ? version : JSON.stringify(version))
    throw faultAt(
      { file, pointer: `#/${dialect}` },
      `version ${found} is not supported: only OpenAPI 3.0 to 3.2, and Swagger 2.0`
    )
  }
  if (["paths", "components", "webhooks", "definitions"].every((key) => root[key] === undefined)) {
    throw specError(file.placeOf("#"), 'the spec has no "paths", "components" or "webhooks"')
  }
  return dialect
}

/** Gives the work each file that it asks for, or the reason why there is none. */
const withFiles = (
  reading: Reading<JsonObject>,
  sources: Sources,
  remoteRefs: boolean
): Effect.Effect<JsonObject, SpecError> =>
  Effect.gen(function* () {
    const failures = new Map<string, SpecError | string>()
    const follow = ({ url, ref, from }: Wanted): Effect.Effect<SpecFile, SpecError> => {
      const fault = (text: string): SpecError => faultAt(from, `$ref ${shownRef(ref)} ${text}`)
      if (isRemote(url) && !remoteRefs)
        return Effect.fail(fault("is remote, and is fetched only with --remote-refs (remoteRefs in code)"))
      const known = failures.get(url.href)
      return Effect.mapError(known === undefined ? sources.read(url) : Effect.fail(known), (error) => {
        failures.set(url.href, error)
        return typeof error === "string" ? fault(`cannot be read: ${error}`) : error
      })
    }
    let step = yield* attempt(() => reading.next())
    while (step.done !== true) {
      const file = yield* Effect.either(follow(step.value))
      step = yield* attempt(() => (Either.isLeft(file) ? reading.throw(file.left) : reading.next(file.right)))
    }
    return step.value
  })

/** What `loadSpec` and `courier gen` share. */
export const readSpec = (source: string | URL, settings: ReadSettings): Effect.Effect<Spec, SpecError> =>
  Effect.gen(function* () {
    const sources = new Sources(settings.maxBytes, typeof source !== "string" || isAbsolute(source))
    const url = yield* attempt(() => urlOf(source))
    const root = yield* Effect.mapError(sources.read(url), (error) =>
      typeof error === "string" ? specError(sources.nameOf(url), error) : error
    )
    const isSwagger = (yield* attempt(() => dialectOf(root))) === "swagger"
    const bundler = new Bundler(root, isSwagger, settings.defersFaults)
    const document = yield* withFiles(bundler.bundle(), sources, settings.remoteRefs)
    const spec: Spec = { document, placeOf: (pointer) => bundler.placeOf(pointer) }
    return {
      ...(isSwagger ? upgrade(spec) : spec),
      ...(isRemote(root.url) ? { url: root.url.origin + root.url.pathname } : {}),
      ...(bundler.faults.length > 0 ? { faults: bundler.faults } : {})
    }
  })
