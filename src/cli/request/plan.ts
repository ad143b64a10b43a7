// Decides what to do for each URL, and refuses what makes no sense, before anything is sent.
import * as Effect from "effect/Effect"
import { homedir } from "node:os"
import { join } from "node:path"
import type { Credential } from "../../entries/index.js"
import { type Failure, usageError } from "../frame/exit.js"
import { isReplaceable, isStandardOutput } from "../frame/sink.js"
import { credentialsOf } from "../http/credentials.js"
import { exists } from "../http/files.js"
import { keyOf, valueOf } from "../http/headers.js"
import { forUrl, type Message, readMessages } from "../http/message.js"
import { typedParts } from "../http/verbatim.js"
import { download } from "./download.js"
import type { RequestFlags } from "./flags.js"
import { events, once, pages, type Transfer } from "./transfers.js"

export interface Step extends Message {
  readonly output: string | undefined
  readonly transfer: Transfer
}

const isPaged = (flags: RequestFlags): boolean => flags.paginate || flags.next !== undefined

/** A flag that would have no effect is refused. */
const conflictOf = (flags: RequestFlags): string | undefined => {
  if (flags.output.some(({ text }) => text === "")) return "--output needs a file name"
  if (flags.dumpHeader === "") return "--dump-header needs a file name"
  if (flags.cookieJar === "") return "--cookie-jar needs a file name"
  if (flags.fail && flags.failWithBody) return "--fail cannot be used with --fail-with-body"
  if (flags.sse && isPaged(flags)) return "--sse cannot be used with --paginate"
  if (flags.sse && (flags.include || flags.hedge !== undefined)) return "--sse cannot be used with --include or --hedge"
  if (isPaged(flags) && flags.idempotencyKey !== undefined) return "--paginate cannot be used with --idempotency-key"
  if (flags.lastEventId !== undefined && !flags.sse) return "--last-event-id needs --sse"
  if (flags.cursor !== undefined && flags.next === undefined) return "--cursor needs --next, the field that holds it"
  return flags.limit !== undefined && !flags.sse && !isPaged(flags) ? "--limit needs --sse or --paginate" : undefined
}

/** As typed, since a `URL` escapes what is not ASCII. As in curl, a backslash ends a folder's name too. */
const remoteNameOf = (typed: string): string => {
  const name = typedParts(typed).path.replace(/.*[/\\]/s, "")
  return name === "." || name === ".." ? "" : name
}

/** `-o` and `-O` go with the URLs in the order typed. */
const outputOf = (
  flags: RequestFlags,
  { source }: Message,
  urls: number
): Effect.Effect<string | undefined, Failure> => {
  const all = [...flags.output, ...flags.remoteName.map((position) => ({ text: undefined, position }))]
  all.sort((a, b) => a.position - b.position)
  const chosen = forUrl(all, source.index, urls)
  if (chosen === undefined) return Effect.succeed(undefined)
  const name =
    chosen.text?.replace(/#(\d+)/g, (typed, number: string) => source.values[Number(number) - 1] ?? typed) ??
    remoteNameOf(source.text)
  if (name === "") return Effect.fail(usageError("--remote-name needs a URL that ends in a file name"))
  if (chosen.text === undefined)
    return Effect.succeed(name === "-" ? `${flags.outputDir ?? "."}/-` : join(flags.outputDir ?? "", name))
  return Effect.succeed(flags.outputDir === undefined || name === "-" ? name : join(flags.outputDir, name))
}

const transferOf = (
  flags: RequestFlags,
  { method, options }: Message,
  output: string | undefined
): Effect.Effect<Transfer, Failure> =>
  Effect.gen(function* () {
    const usual = flags.sse ? events : isPaged(flags) ? pages : once
    const isPlainGet = method.toUpperCase() === "GET" && !options.body && !valueOf(options.headers, "range")
    const isResumed = flags.resume || flags.continueAt !== undefined
    const wantsMore =
      flags.include ||
      (flags.failWithBody && !isResumed) ||
      (flags.cache ?? flags.har ?? flags.hedge ?? flags.idempotencyKey) !== undefined
    const isToFile = !isStandardOutput(output) && (yield* isReplaceable(output))
    if (usual === once && isPlainGet && isToFile && !wantsMore) return download
    if (!isResumed) return usual
    return yield* usageError("--resume needs a plain GET with -o FILE, without -i, --cache, --har or --hedge")
  })

/** A request that is there twice is most likely a slip, unless it only reads and each outcome is kept apart. */
const hasRepeat = (flags: RequestFlags, steps: ReadonlyArray<Step>): boolean => {
  const seen = new Set<string>()
  return steps.some(({ method, url, output }) => {
    const isRead = /^(?:GET|HEAD)$/i.test(method)
    if (isRead && (flags.writeOut !== undefined || output !== undefined)) return false
    return seen.size === seen.add(`${method} ${url.href}`).size
  })
}

export const planSteps = (
  flags: RequestFlags,
  operands: ReadonlyArray<string>
): Effect.Effect<ReadonlyArray<Step>, Failure> =>
  Effect.gen(function* () {
    const conflict = conflictOf(flags)
    if (conflict !== undefined) return yield* usageError(conflict)
    const cookie = flags.cookie.filter((text) => text.includes("="))
    const messages = yield* readMessages({ ...flags, cookie, jsonBody: flags.json }, operands)
    const urls = (messages.at(-1)?.source.index ?? 0) + 1
    const steps: Array<Step> = []
    for (const message of messages) {
      const { headers, body } = message.options
      if (flags.range !== undefined && body) return yield* usageError("--range cannot be used with a body")
      if (flags.range !== undefined && !keyOf(headers, "range")) headers.range = `bytes=${flags.range}`
      const output = yield* outputOf(flags, message, urls)
      steps.push({ ...message, output, transfer: yield* transferOf(flags, message, output) })
    }
    if (hasRepeat(flags, steps))
      return yield* usageError("more than one URL is the same, so a request would be sent twice")
    return steps
  })

/** As in curl, an `Authorization` header outranks the flags that would only write one. */
export const planCredentials = (
  flags: RequestFlags,
  steps: ReadonlyArray<Step>
): Effect.Effect<Array<Credential>, Failure> =>
  Effect.gen(function* () {
    const urls = steps.map(({ url }) => url)
    if (steps.some(({ options }) => keyOf(options.headers, "authorization")) && !flags.digest && !flags.awsSigv4)
      return yield* credentialsOf({ ...flags, user: undefined, oauth2Bearer: undefined, netrcFile: undefined }, urls)
    const usual = join(homedir(), ".netrc")
    const hasUsual = (flags.netrc || flags.netrcOptional) && (yield* exists(usual))
    return yield* credentialsOf({ ...flags, netrcFile: flags.netrcFile ?? (hasUsual ? usual : undefined) }, urls)
  })
