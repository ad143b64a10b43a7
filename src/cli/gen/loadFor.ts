import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { MAX_BYTES } from "../../openapi/load/limits.js"
import { type Loaded, readSpec } from "../../openapi/load/readSpec.js"
import { Http } from "../../services/Http.js"
import type { Values } from "../frame/command.js"
import { Failure, usageError } from "../frame/exit.js"
import { connectionOptions, openClient } from "../http/client.js"
import { credentialsOf } from "../http/credentials.js"
import { inWordsOfFlags } from "../http/failures.js"
import { takeInput } from "../http/files.js"
import { headersOf } from "../http/headers.js"
import type { loadFlags } from "./loadFlags.js"

export type LoadFlags = Values<typeof loadFlags>

const remoteUrl = (source: string): URL | null => (/^https?:\/\//i.test(source) ? URL.parse(source) : null)

/** Reads the spec that the command names. Headers and credentials go to its own origin alone. */
export const loadFor = (source: string, flags: LoadFlags): Effect.Effect<Loaded, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const { remoteRefs, maxBytes = MAX_BYTES } = flags
    const url = remoteUrl(source)
    const headers = yield* headersOf({ ...flags, request: undefined, head: false })
    const hasSecret =
      (flags.user ?? flags.bearer ?? flags.oauth2Bearer ?? flags.netrcFile ?? flags.hmac ?? flags.awsSigv4) !==
      undefined
    if (url === null && (hasSecret || Object.keys(headers).length > 0))
      return yield* usageError("headers and credentials go only to the origin of SPEC, so it must be a URL")
    const credentials = url === null ? [] : yield* credentialsOf(flags, [url])
    // A client sends its own headers to the origin of its `baseUrl`, and to no other.
    const own = url === null ? {} : { baseUrl: url.origin, headers, credentials }
    const http = yield* openClient({ ...(yield* connectionOptions(flags)), ...own })

    const sourceOf = (word: string): Effect.Effect<string | AsyncIterable<Uint8Array>, Failure> =>
      word === "-" ? takeInput : Effect.succeed(word)
    const overlays = yield* Effect.forEach(flags.overlay, sourceOf)
    const hasAccept = Object.keys(headers).some((name) => name.toLowerCase() === "accept")
    return yield* readSpec(yield* sourceOf(source), {
      remoteRefs,
      maxBytes,
      overlays,
      hasAccept,
      defersFaults: true
    }).pipe(
      Effect.provideService(Http, http),
      Effect.mapError(({ message }) => new Failure({ exit: "file", message: inWordsOfFlags(message) }))
    )
  })
