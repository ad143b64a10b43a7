import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Tough from "tough-cookie"

/** The least that RFC 6265 §6.1 asks a client to keep, in all and per cookie. */
const MOST_COOKIES = 3000
const MOST_BYTES = 4096
/** As in browsers. It also bounds the size of a `Cookie` header. */
const MOST_PER_DOMAIN = 180

const usedAt = ({ lastAccessed }: Tough.Cookie): number => (lastAccessed instanceof Date ? lastAccessed.getTime() : 0)

/** A tough-cookie jar that is bounded, and that expires cookies by the time it is told and not by the system's. */
export class Cookies {
  readonly #tough: typeof Tough
  readonly #store: Tough.MemoryCookieStore
  readonly #jar: Tough.CookieJar
  readonly #most: number
  /** At least as many as are stored. */
  #count = 0

  constructor(tough: typeof Tough, most: number) {
    this.#tough = tough
    this.#store = new tough.MemoryCookieStore()
    this.#jar = new tough.CookieJar(this.#store)
    this.#most = most
  }

  header(url: URL, now: number): Option.Option<string> {
    const matching = this.#jar.getCookiesSync(url.href, { expire: false, sort: true })
    const live = matching.filter((cookie) => !this.#dropIfExpired(cookie, now)).sort(this.#tough.cookieCompare)
    return live.length === 0 ? Option.none() : Option.some(live.map((cookie) => cookie.cookieString()).join("; "))
  }

  store(url: URL, lines: ReadonlyArray<string>, now: number): void {
    for (const line of lines) {
      const cookie = this.#tough.Cookie.parse(line)
      if (cookie === undefined || cookie.key.length + cookie.value.length > MOST_BYTES) continue
      // The library counts Max-Age from the last use, so that a cookie in use would never expire.
      if (cookie.maxAge !== null) {
        const seconds = Number(cookie.maxAge)
        cookie.expires = new Date(seconds > 0 ? Math.min(now + seconds * 1000, 8.64e15) : -1)
        cookie.maxAge = null
      }
      const stored = this.#jar.setCookieSync(cookie, url.href, { ignoreError: true, now: new Date(now) })
      if (stored === undefined || this.#dropIfExpired(stored, now)) continue
      this.#keepNewest(this.#inDomain(stored.domain ?? ""), MOST_PER_DOMAIN)
      if (++this.#count <= this.#most) continue
      const all = this.all()
      // Making room for a tenth more keeps this pass over all cookies rare.
      this.#count = all.length > this.#most ? this.#keepNewest(all, Math.ceil(this.#most * 0.9)) : all.length
    }
  }

  all(): ReadonlyArray<Tough.Cookie> {
    return Object.keys(this.#store.idx).flatMap((domain) => this.#inDomain(domain))
  }

  #inDomain(domain: string): ReadonlyArray<Tough.Cookie> {
    return Object.values(this.#store.idx[domain] ?? {}).flatMap((byName) => Object.values(byName))
  }

  #keepNewest(cookies: ReadonlyArray<Tough.Cookie>, most: number): number {
    if (cookies.length <= most) return cookies.length
    const oldestFirst = cookies.toSorted((a, b) => usedAt(a) - usedAt(b) || a.creationIndex - b.creationIndex)
    for (const cookie of oldestFirst.slice(0, -most)) this.#remove(cookie)
    return most
  }

  #dropIfExpired(cookie: Tough.Cookie, now: number): boolean {
    const isExpired = cookie.expires instanceof Date && cookie.expires.getTime() <= now
    if (isExpired) this.#remove(cookie)
    return isExpired
  }

  /** The store's own removal leaves an empty entry for every domain and path that it has ever seen. */
  #remove({ domain, path, key }: Tough.Cookie): void {
    const byPath = this.#store.idx[domain ?? ""] ?? {}
    const byName = byPath[path ?? ""] ?? {}
    Reflect.deleteProperty(byName, key)
    if (Object.keys(byName).length === 0) Reflect.deleteProperty(byPath, path ?? "")
    if (Object.keys(byPath).length === 0) Reflect.deleteProperty(this.#store.idx, domain ?? "")
  }
}

/** The library carries the public suffix list, so it is loaded only for those who use cookies. */
export const loadCookies = (most = MOST_COOKIES): Effect.Effect<Cookies> =>
  Effect.map(
    Effect.promise(() => import("tough-cookie")),
    (tough) => new Cookies(tough, most)
  )
