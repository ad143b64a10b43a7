import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import type { CookieJarService } from "../../services/CookieJarService.js"
import { pathReader } from "../platform/pathReader.js"
import { CookieFile } from "./CookieFile.js"
import { CookieJar } from "../../services/CookieJar.js"
import { loadCookies } from "./Cookies.js"
import { runtimeOutsideCall } from "../../internal/withoutCall.js"

/** Where the cookies are kept, and how many. */
export interface Options {
  /** The file. It and its directory are made if they are missing. */
  readonly path: string | URL
  /** Beyond this many, the least recently used cookies are evicted. Default: 3,000. */
  readonly maxCookies?: number | undefined
}

const readOptions = read.fields({ path: pathReader, maxCookies: read.count(1) })

/** Cookies in a file that several processes may share. Closing the scope writes what is still unsaved. */
export const make = (options: Options): Effect.Effect<CookieJarService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const given = readOptions(options, "FileCookieJar")
    const path = read.required(given.path, "FileCookieJar.path")
    const run = Runtime.runFork(yield* runtimeOutsideCall)
    const warn = (problem: string): void =>
      void run(
        Effect.logWarning(
          `FileCookieJar cannot use ${path}: ${problem}. The file is left as it is, and new cookies stay in memory until it can be used.`
        )
      )
    const file = new CookieFile(path, yield* loadCookies(given.maxCookies), yield* Clock.currentTimeMillis, warn)
    yield* Effect.acquireRelease(
      Effect.promise(() => file.open()),
      () => Effect.promise(() => file.close())
    )
    return {
      get identity() {
        return file.identity
      },
      header: (url) => Effect.flatMap(Clock.currentTimeMillis, (now) => Effect.promise(() => file.header(url, now))),
      store: (url, lines) => Effect.map(Clock.currentTimeMillis, (now) => file.store(url, lines, now))
    }
  })

/** Provides the client with a cookie jar that survives a restart. */
export const layer = (options: Options): Layer.Layer<CookieJar> => Layer.scoped(CookieJar, make(options))
