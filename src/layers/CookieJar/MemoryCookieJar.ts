import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as read from "../../options/read.js"
import type { CookieJarService } from "../../services/CookieJarService.js"
import { uniqueId } from "../../runtime/randomUuid.js"
import { atWallTime } from "../../runtime/instant.js"
import { CookieJar } from "../../services/CookieJar.js"
import { loadCookies } from "./Cookies.js"

/** The limit on a cookie jar's size. */
export interface Options {
  /** Beyond this many, the least recently used cookies are evicted. Default: 3,000. */
  readonly maxCookies?: number | undefined
}

/** Cookies in memory, by RFC 6265. They expire by the Clock. */
export const make = (options: Options = {}): Effect.Effect<CookieJarService> =>
  Effect.gen(function* () {
    const { maxCookies } = read.fields({ maxCookies: read.count(1) })(options, "MemoryCookieJar")
    const cookies = yield* loadCookies(maxCookies)
    return {
      identity: uniqueId(),
      header: (url) => atWallTime((now) => cookies.header(url, now)),
      store: (url, lines) => atWallTime((now) => cookies.store(url, lines, now))
    }
  })

/** Provides the client with a jar. Clients that are given one layer share its cookies. */
export const layer = (options?: Options): Layer.Layer<CookieJar> => Layer.effect(CookieJar, make(options))
