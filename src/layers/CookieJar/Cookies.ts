import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Tough from "tough-cookie"
import { lazyModule } from "../../net/loading/lazyModule.js"

/** The least that RFC 6265 §6.1 asks a client to keep, in all and per cookie. */
const MOST_COOKIES = 3000
const MOST_BYTES = 4096
/** As in browsers. It also bounds the size of a `Cookie` header. */
const MOST_PER_DOMAIN = 180

/** Attributes take memory too. */
const MOST_LINE_BYTES = 8192
/** One such character in a stored cookie would make every later request to its site invalid. */
export const UNSENDABLE = /[^\t\x20-\x7e\x80-\xff]/

/** The library decodes a path before it matches it, so that `Path=/a%20b` would match nothing. */
const undecoded = ({ origin, pathname }: URL): string => origin + pathname.replaceAll("%", "%25")

/** Where the library sends a `Secure` cookie. */
const isSecure = ({ protocol, hostname }: URL): boolean =>
  protocol === "https:" || protocol === "wss:" || /^(?:127(?:\.\d+){3}|\[::1\])$|(?:^|\.)localhost\.?$/.test(hostname)

/** The library trims the byte A0 as a space, though it ends many UTF-8 characters. This stands in for it. */
const A0_STAND_IN = "\ue0a0"

const parse = (tough: typeof Tough, line: string): Tough.Cookie | undefined => {
  if (line.length > MOST_LINE_BYTES || UNSENDABLE.test(line)) return undefined
  const cookie = tough.Cookie.parse(line.replaceAll("\xa0", A0_STAND_IN))
  if (cookie === undefined || cookie.key.length + cookie.value.length > MOST_BYTES) return undefined
  cookie.key = cookie.key.replaceAll(A0_STAND_IN, "\xa0")
  cookie.value = cookie.value.replaceAll(A0_STAND_IN, "\xa0")
  return cookie
}

/** A cookie as plain data. Times are milliseconds since 1970. */
export interface SavedCookie {
  readonly name: string
  readonly value: string
  readonly domain: string
  readonly path: string
  readonly hostOnly: boolean
  readonly secure: boolean
  readonly httpOnly: boolean
  readonly created: number
  readonly expires: number | null
  /** Higher for a cookie that was used later. */
  readonly lastUse: number
}

const timeOf = (date: unknown): number | null => (date instanceof Date ? date.getTime() : null)

/** A tough-cookie jar that is bounded, and that expires cookies by the time it is told and not by the system's. */
export class Cookies {
  readonly #tough: typeof Tough
  readonly #store: Tough.MemoryCookieStore
  readonly #jar: Tough.CookieJar
  readonly #most: number
  /** At least as many as are stored. */
  #count = 0
  /** The order of use. The library's `lastAccessed` is the system's time on a read and ours on a write. */
  readonly #lastUse = new WeakMap<Tough.Cookie, number>()
  #uses = 0

  constructor(tough: typeof Tough, most: number) {
    this.#tough = tough
    this.#store = new tough.MemoryCookieStore()
    this.#jar = new tough.CookieJar(this.#store)
    this.#most = most
  }

  header(url: URL, now: number): Option.Option<string> {
    const matching = this.#jar.getCookiesSync(undecoded(url), { expire: false, sort: true })
    const live = matching.filter((cookie) => !this.#dropIfExpired(cookie, now)).sort(this.#tough.cookieCompare)
    for (const cookie of live) this.#lastUse.set(cookie, ++this.#uses)
    return live.length === 0 ? Option.none() : Option.some(live.map((cookie) => cookie.cookieString()).join("; "))
  }

  store(url: URL, lines: ReadonlyArray<string>, now: number): void {
    for (const line of lines) {
      const cookie = parse(this.#tough, line)
      if (cookie === undefined) continue
      if (this.#namesOwnSuffix(cookie, url)) cookie.domain = null
      if (!isSecure(url) && this.#shadowsSecure(cookie, url, now)) continue
      // The library counts Max-Age from the last use, so that a cookie in use would never expire.
      if (cookie.maxAge !== null) {
        const seconds = Number(cookie.maxAge)
        cookie.expires = new Date(seconds > 0 ? Math.min(now + seconds * 1000, 8.64e15) : -1)
        cookie.maxAge = null
      }
      const stored = this.#jar.setCookieSync(cookie, undecoded(url), { ignoreError: true, now: new Date(now) })
      if (stored === undefined || this.#dropIfExpired(stored, now)) continue
      this.#lastUse.set(stored, ++this.#uses)
      this.#keepNewest(this.#inDomain(stored.domain ?? ""), MOST_PER_DOMAIN, now)
      if (++this.#count <= this.#most) continue
      const all = this.all()
      // Making room for a tenth more keeps this pass over all cookies rare.
      this.#count = all.length > this.#most ? this.#keepNewest(all, Math.ceil(this.#most * 0.9), now) : all.length
    }
  }

  all(): ReadonlyArray<Tough.Cookie> {
    return Object.keys(this.#store.idx).flatMap((domain) => this.#inDomain(domain))
  }

  /** The live cookies in the order of their creation, which breaks ties in a `Cookie` header. */
  save(now: number): ReadonlyArray<SavedCookie> {
    return this.all()
      .filter((cookie) => !this.#dropIfExpired(cookie, now))
      .sort((a, b) => a.creationIndex - b.creationIndex)
      .map((cookie) => ({
        name: cookie.key,
        value: cookie.value,
        domain: cookie.domain ?? "",
        path: cookie.path ?? "/",
        hostOnly: cookie.hostOnly === true,
        secure: cookie.secure,
        httpOnly: cookie.httpOnly,
        created: timeOf(cookie.creation) ?? now,
        expires: timeOf(cookie.expires),
        lastUse: this.#lastUse.get(cookie) ?? 0
      }))
  }

  /** Replaces all cookies. One that was here before keeps its last use, if that is the later one. */
  restore(saved: ReadonlyArray<SavedCookie>): void {
    const before = this.#store.idx
    this.#store.idx = Object.create(null) as typeof before
    for (const { name, created, expires, lastUse, ...same } of saved) {
      const cookie = new this.#tough.Cookie({
        ...same,
        key: name,
        creation: new Date(created),
        expires: expires === null ? "Infinity" : new Date(expires)
      })
      void this.#store.putCookie(cookie)
      const known = before[same.domain]?.[same.path]?.[name]
      this.#lastUse.set(cookie, Math.max(lastUse, (known && this.#lastUse.get(known)) ?? 0))
      this.#uses = Math.max(this.#uses, lastUse)
    }
    this.#count = saved.length
  }

  /** A name of one word counts as a public suffix, which only that host itself may give (RFC 6265 §5.3, step 5). */
  #namesOwnSuffix(cookie: Tough.Cookie, url: URL): boolean {
    const domain = cookie.cdomain()
    if (domain === undefined || domain !== this.#tough.canonicalDomain(url.hostname)) return false
    return !this.#tough.getPublicSuffix(domain, { allowSpecialUseDomain: true, ignoreError: true })
  }

  /** Anyone on the way can write an `http:` response, so it may not replace or hide a `Secure` cookie (RFC 6265bis). */
  #shadowsSecure(cookie: Tough.Cookie, url: URL, now: number): boolean {
    const { canonicalDomain, defaultPath, pathMatch } = this.#tough
    const domain = cookie.cdomain() ?? canonicalDomain(url.hostname) ?? ""
    const path = cookie.path?.startsWith("/") ? cookie.path : defaultPath(url.pathname)
    return Object.keys(this.#store.idx)
      .filter((other) => other === domain || other.endsWith(`.${domain}`) || domain.endsWith(`.${other}`))
      .flatMap((other) => Object.values(this.#store.idx[other] ?? {}).map((byName) => byName[cookie.key]))
      .some((kept) => kept?.secure && pathMatch(path, kept.path ?? "/") && !this.#dropIfExpired(kept, now))
  }

  #inDomain(domain: string): ReadonlyArray<Tough.Cookie> {
    return Object.values(this.#store.idx[domain] ?? {}).flatMap((byName) => Object.values(byName))
  }

  #keepNewest(cookies: ReadonlyArray<Tough.Cookie>, most: number, now: number): number {
    if (cookies.length <= most) return cookies.length
    const live = cookies.filter((cookie) => !this.#dropIfExpired(cookie, now))
    const oldestFirst = live.sort((a, b) => (this.#lastUse.get(a) ?? 0) - (this.#lastUse.get(b) ?? 0))
    for (const cookie of oldestFirst.slice(0, -most)) this.#remove(cookie)
    return Math.min(most, live.length)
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

const library = lazyModule("tough-cookie", 4, () => import("tough-cookie"))

/** The library carries the public suffix list, so it is loaded only for those who use cookies. */
export const loadCookies = (most = MOST_COOKIES): Effect.Effect<Cookies> =>
  Effect.map(Effect.promise(library), (tough) => new Cookies(tough, most))
