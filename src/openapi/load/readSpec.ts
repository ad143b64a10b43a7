import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { isAbsolute } from "node:path"
import { pathToFileURL } from "node:url"
import { isObject } from "../document.js"
import type { JsonObject, Spec } from "../Spec.js"
import { Bundler } from "./Bundler.js"
import { OverlaidFile } from "./OverlaidFile.js"
import { actionsOf, jsonPath } from "./Overlay.js"
import { faultAt, placeOf, type Reading, shownRef, type Wanted } from "./Resolver.js"
import { attempt, isRemote, Sources } from "./Sources.js"
import { quoted, type SpecError, specError } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"
import { upgrade } from "./upgrade.js"

/** A path, a URL, or standard input. */
type Source = string | URL | AsyncIterable<Uint8Array>

export interface Loaded {
  readonly spec: Spec
  readonly warnings: ReadonlyArray<string>
}

export interface ReadSettings {
  readonly overlays: ReadonlyArray<Source>
  /** Whether the client in the context has an `Accept` header that must stay. */
  readonly hasAccept: boolean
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
  read: (url: URL) => ReturnType<Sources["read"]>,
  remoteRefs: boolean
): Effect.Effect<JsonObject, SpecError> =>
  Effect.gen(function* () {
    const failures = new Map<string, SpecError | string>()
    const follow = ({ url, ref, from }: Wanted): Effect.Effect<SpecFile, SpecError> => {
      const fault = (text: string): SpecError => faultAt(from, `$ref ${shownRef(ref)} ${text}`)
      if (isRemote(url) && !remoteRefs)
        return Effect.fail(fault("is remote, and is fetched only with --remote-refs (remoteRefs in code)"))
      const known = failures.get(url.href)
      return Effect.mapError(known === undefined ? read(url) : Effect.fail(known), (error) => {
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

const open = (source: Source, sources: Sources): Effect.Effect<SpecFile, SpecError> =>
  typeof source === "object" && Symbol.asyncIterator in source
    ? sources.readInput(source)
    : Effect.flatMap(
        attempt(() => urlOf(source)),
        (url) =>
          Effect.mapError(sources.read(url, true), (error) =>
            typeof error === "string" ? specError(sources.nameOf(url), error) : error
          )
      )

const withOverlays = (
  file: SpecFile,
  overlays: ReadonlyArray<Source>,
  sources: Sources
): Effect.Effect<readonly [SpecFile, Loaded["warnings"]], SpecError> =>
  Effect.gen(function* () {
    if (overlays.length === 0) return [file, []] as const
    const paths = yield* Effect.promise(jsonPath)
    const files = yield* Effect.forEach(overlays, (overlay) => open(overlay, sources))
    return yield* attempt(() => {
      const overlaid = new OverlaidFile(file)
      const missed = files.flatMap((overlay) => actionsOf(overlay, paths)).filter((action) => !overlaid.apply(action))
      const warnings = missed.map(({ target }) => `${placeOf(target.at)}: ${quoted(target.text)} matches nothing`)
      return [overlaid, warnings] as const
    })
  })

/** What `loadSpec` and `courier gen` share. */
export const readSpec = (source: Source, settings: ReadSettings): Effect.Effect<Loaded, SpecError> =>
  Effect.gen(function* () {
    const showsAbsolutePaths = typeof source === "string" ? isAbsolute(source) : source instanceof URL
    const sources = new Sources(settings.maxBytes, showsAbsolutePaths, settings.hasAccept)
    const written = yield* open(source, sources)
    const [root, warnings] = yield* withOverlays(written, settings.overlays, sources)
    // A link may lead back to the first file.
    const read = (url: URL): ReturnType<Sources["read"]> =>
      Effect.map(sources.read(url), (file) => (file === written ? root : file))
    const isSwagger = (yield* attempt(() => dialectOf(root))) === "swagger"
    const bundler = new Bundler(root, isSwagger, settings.defersFaults)
    const document = yield* withFiles(bundler.bundle(), read, settings.remoteRefs)
    const bundled: Spec = { document, placeOf: (pointer) => bundler.placeOf(pointer) }
    const spec = {
      ...(isSwagger ? upgrade(bundled) : bundled),
      ...(isRemote(root.url) ? { url: root.url.origin + root.url.pathname } : {}),
      ...(bundler.faults.length > 0 ? { faults: bundler.faults } : {})
    }
    return { spec, warnings }
  })
