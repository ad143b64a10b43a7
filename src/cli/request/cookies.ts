// -b FILE and -c FILE: a jar that is read from and saved to a file in Netscape's format, as curl's is.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { randomUUID } from "node:crypto"
import { CookieJar } from "../../entries/index.js"
import { loadCookies, type SavedCookie, UNSENDABLE } from "../../layers/CookieJar/Cookies.js"
import type { Failure } from "../frame/exit.js"
import { warn } from "../frame/output.js"
import { withWholeSink } from "../frame/sink.js"
import { exists, readSource } from "../http/files.js"
import { valueOf } from "../http/headers.js"
import type { Message } from "../http/message.js"
import type { RequestFlags } from "./flags.js"

export interface Jar {
  readonly layer: Layer.Layer<never>
  readonly save: Effect.Effect<void, Failure, Scope.Scope>
}

const HTTP_ONLY = "#HttpOnly_"
const SET_COOKIE = /^set-cookie:\s*/i

const cookieIn = (line: string, created: number): Array<SavedCookie> => {
  const httpOnly = line.startsWith(HTTP_ONLY)
  const [domain = "", subdomains, path = "/", secure, expires, name, value = ""] = line
    .slice(httpOnly ? HTTP_ONLY.length : 0)
    .split("\t")
  if (!name || domain.startsWith("#") || !/^\d+$/.test(expires ?? "") || UNSENDABLE.test(line)) return []
  return [
    {
      ...{ name, value, httpOnly, created, lastUse: 0 },
      domain: domain.replace(/^\./, "").toLowerCase(),
      // curl saves a default path with a final slash, and matches without it.
      path: path.replace(/(?<=.)\/$/, ""),
      hostOnly: subdomains?.toUpperCase() !== "TRUE",
      secure: secure?.toUpperCase() === "TRUE",
      expires: Math.min(Number(expires) * 1000, 8.64e15) || null
    }
  ]
}

const word = (is: boolean): string => (is ? "TRUE" : "FALSE")

const lineOf = ({ httpOnly, hostOnly, domain, path, secure, expires, name, value }: SavedCookie): string => {
  const host = (httpOnly ? HTTP_ONLY : "") + (hostOnly ? "" : ".") + domain
  return `${[host, word(!hostOnly), path, word(secure), Math.floor((expires ?? 0) / 1000), name, value].join("\t")}\n`
}

/** As in curl, cookies belong to the name in a `Host` header, which goes to the origins that were typed. */
const asHostSays = (messages: ReadonlyArray<Message>): ((url: URL) => URL) => {
  const hosts = new Map(messages.map(({ url, options }) => [url.origin, valueOf(options.headers, "host")]))
  return (url) => Object.assign(new URL(url), { host: hosts.get(url.origin) ?? url.host })
}

/** A file may also hold `Set-Cookie` lines, as `-D` saves them. Those count as coming from the first URL. */
export const openJar = (
  files: ReadonlyArray<string>,
  flags: RequestFlags,
  messages: ReadonlyArray<Message>
): Effect.Effect<Jar, Failure> =>
  Effect.gen(function* () {
    const named = asHostSays(messages)
    let lines: ReadonlyArray<string> = []
    for (const path of files.filter(Boolean)) {
      if (path === "-" || (yield* exists(path)))
        lines = lines.concat((yield* readSource(path)).toString("latin1").split(/\r?\n/))
      // The word is not repeated, as it may be a cookie's value.
      else if (path !== flags.cookieJar && !flags.silent) yield* warn("--cookie is not NAME=VALUE, and names no file")
    }
    const cookies = yield* loadCookies(Math.max(3000, 2 * lines.length))
    const now = Date.now()
    cookies.restore(lines.flatMap((line) => cookieIn(line, now)))
    const received = lines.filter((line) => SET_COOKIE.test(line)).map((line) => line.replace(SET_COOKIE, ""))
    if (messages[0]) cookies.store(new URL(named(messages[0].url).origin), received, now)
    if (flags.junkSessionCookies) cookies.restore(cookies.save(now).filter(({ expires }) => expires !== null))

    const text = (): string => `# Netscape HTTP Cookie File\n\n${cookies.save(Date.now()).map(lineOf).join("")}`
    return {
      layer: Layer.succeed(CookieJar, {
        identity: randomUUID(),
        header: (url) => Effect.sync(() => cookies.header(named(url), Date.now())),
        store: (url, lines) => Effect.sync(() => cookies.store(named(url), lines, Date.now()))
      }),
      save:
        flags.cookieJar === undefined
          ? Effect.void
          : withWholeSink(flags.cookieJar, (sink) => sink.write(Buffer.from(text(), "latin1")), 0o600)
    }
  })
