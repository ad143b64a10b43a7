import * as Either from "effect/Either"
import { exactUrl } from "../../rules/url/ExactUrl.js"
import { type Failure, usageError } from "../frame/exit.js"
import { suggestion } from "../frame/words.js"
import type { ConnectionFlags, HeaderFlags } from "./flags.js"

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
const COMMANDS = ["gen", "probe", "bench", "completions"]
const LOOPBACK = /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1\])$/

/** With no scheme, only this machine and port 80 get plain HTTP: elsewhere a token would travel in the clear. */
export const urlOf = (typed: string, { unixSocket }: ConnectionFlags): Either.Either<URL, Failure> => {
  const hasScheme = /^[a-z][a-z\d+.-]*:\/\//i.test(typed)
  const rest = /^:\d/.test(typed) || (unixSocket !== undefined && typed.startsWith("/")) ? `localhost${typed}` : typed
  const text = hasScheme ? typed : `https://${rest}`
  // What follows a ? or precedes an @ may be a secret.
  if (!URL.canParse(text) || /^(?:[/.]|https?[:/](?!\/\/|\d))/i.test(rest))
    return Either.left(usageError(`"${typed.replace(/\?.*/s, "?…").replace(/(?<![^/])[^/]*@/, "…@")}" is not a URL`))
  const url = exactUrl(text)
  if (!/^https?:$/.test(url.protocol)) return Either.left(usageError(`${url.protocol} URLs are not supported`))
  const isPlain = !hasScheme && (unixSocket !== undefined || url.port === "80" || LOOPBACK.test(url.hostname))
  return Either.right(isPlain ? exactUrl(`http://${rest}`) : url)
}

/** Without a password or query values. */
export const shownUrl = (url: URL): string => url.origin + url.pathname + url.search.replace(/=[^&]+/g, "=REDACTED")

interface Targets {
  /** Absent when the body is to decide. */
  readonly method: string | undefined
  readonly urls: ReadonlyArray<string>
}

/** Among several, a word must be more than a name: it may be the rest of a value that lost its quotes. */
const SURELY_URL =
  /^(?:[a-z][a-z\d+.-]*:\/\/|(?:[\w.-]*|\[[\da-f:]+\]):\d+(?:[/?]|$)|localhost(?:[/?]|$)|(?:[\w-]+\.)+[\w-]+\/)/i

/** Reads `[METHOD] URL...`. */
export const targetsOf = (operands: ReadonlyArray<string>, flags: HeaderFlags): Either.Either<Targets, Failure> => {
  const refuse = (message: string): Either.Either<never, Failure> => Either.left(usageError(message))
  const [first = ""] = operands
  const isUsual = METHODS.includes(first.toUpperCase())
  const method = isUsual || (operands.length > 1 && /^[A-Z][A-Z-]*$/.test(first)) ? first.toUpperCase() : undefined
  const urls = operands.slice(method === undefined ? 0 : 1)
  if (COMMANDS.includes(first)) return refuse(`"${first}" must come first, before any flag`)
  if (!urls[0]) return refuse("no URL given; --help shows the usage")
  if (urls.length > 1 && !urls.every((url) => SURELY_URL.test(url)))
    return method === undefined && /^[a-z]+$/i.test(first)
      ? refuse(`"${first}" is not a command or a method${suggestion(first, [...COMMANDS, ...METHODS])}`)
      : refuse("more than one URL given, and not each with its scheme; put a value with spaces in quotes")
  if (method !== undefined && flags.request !== undefined && method !== flags.request.toUpperCase())
    return refuse(`two methods given: ${method} and ${flags.request}`)
  return Either.right({ method: method ?? flags.request ?? (flags.head ? "HEAD" : undefined), urls })
}
