// The request is curl's, byte for byte in its body. test/real/cli/curlRequests.test.ts compares the two. Beyond the
// differences in docs/3-reference/cli.md:
//
// - It adds `Connection`, and `Content-Length: 0` to an empty POST. It drops `Keep-Alive`, and refuses a wrong
//   `Content-Length`.
// - The usual methods are sent in upper case. `-H 'Name:'` also removes an earlier `-H`, and cookies may come in
//   another order.
// - `-e` ignores `;auto`, and `--http2` asks for no upgrade on `http:`.
// - Spaces and bytes beyond ASCII in a URL are percent-encoded, in upper case. `-G` and `--url-query` add up.
// - `-F` replaces a boundary in a given `Content-Type`, and has only the encoders `binary`, `8bit` and `base64`.
// - `-d @FILE` drops NUL bytes, as curl 8 does. `-d` with `--json`, and `-r` with a body, are refused. `-T` takes no
//   pattern.
import * as Effect from "effect/Effect"
import { basename } from "node:path"
import type { ClientOptions } from "../../entries/index.js"
import { exactUrl } from "../../rules/url/ExactUrl.js"
import { bytesOf, percentEncoded } from "../frame/bytes.js"
import { type Failure, usageError } from "../frame/exit.js"
import { warn } from "../frame/output.js"
import { type Content, readContent } from "./content.js"
import { addedQuery } from "./data.js"
import type { BodyFlags, ConnectionFlags, CredentialFlags, HeaderFlags } from "./flags.js"
import { keyOf } from "./headers.js"
import { expand, type Expansion, unexpanded } from "./patterns.js"
import { targetsOf, urlOf } from "./target.js"
import { partsOf, sendable, verbatim } from "./verbatim.js"

export type MessageFlags = HeaderFlags &
  BodyFlags &
  CredentialFlags &
  ConnectionFlags & {
    readonly jsonBody?: ReadonlyArray<string>
    /** One for each URL. */
    readonly uploadFile?: ReadonlyArray<string>
  }

/** A request as the command line describes it. */
export interface Message {
  readonly method: string
  readonly url: URL
  readonly options: Pick<Content, "headers" | "body"> & Pick<ClientOptions, "middleware">
  readonly size: Content["size"]
  /** Which of the URLs typed it comes from, how that reads, and what its patterns became. */
  readonly source: { readonly index: number; readonly text: string; readonly values: ReadonlyArray<string> }
}

/** Flags such as `-o` go with the URLs in order. Of too many, the last ones count. */
export const forUrl = <A>(values: ReadonlyArray<A>, index: number, urls: number): A | undefined =>
  values.slice(-urls)[index]

/** Unlike curl, it never makes several writes of one URL. */
const expansionsOf = (
  typed: string,
  method: string,
  globoff: boolean
): Effect.Effect<ReadonlyArray<Expansion>, Failure> =>
  Effect.gen(function* () {
    const all = yield* expand(typed, globoff)
    if (all.length === 1 || /^(GET|HEAD)$/i.test(method)) return all
    yield* warn(`the URL's pattern is sent as text: only a GET or HEAD expands one. Give each URL, or --globoff`)
    return [unexpanded(typed)]
  })

/** Reads the files that the flags name, so it can fail on them. */
export const readMessages = (
  flags: MessageFlags,
  operands: ReadonlyArray<string>
): Effect.Effect<ReadonlyArray<Message>, Failure> =>
  Effect.gen(function* () {
    const { method, urls } = yield* targetsOf(operands, flags)
    const added = sendable(yield* addedQuery(flags))
    const contents = new Map<string | undefined, Content>()
    const messages: Array<Message> = []
    for (const [index, typed] of urls.entries()) {
      // To curl, "." is standard input too.
      const upload = forUrl(flags.uploadFile ?? [], index, urls.length)?.replace(/^\.$/, "-")
      const content = contents.get(upload) ?? (yield* readContent(flags, upload))
      const { headers, body, size } = content
      contents.set(upload, content)
      for (const { text, values } of yield* expansionsOf(typed, method ?? content.method, flags.globoff)) {
        if (size === undefined && messages.some((earlier) => earlier.size === undefined))
          return yield* usageError("standard input can be uploaded to only one URL")
        let { path, query } = partsOf(text, flags.pathAsIs)
        if (upload !== undefined && upload !== "-" && path.endsWith("/"))
          path += percentEncoded(bytesOf(basename(upload)), /[^\w.~-]/g)
        if (added !== "") query = `${query || "?"}${/^\??$|&$/.test(query) ? "" : "&"}${added}`

        const { origin, username, password } = yield* urlOf(text, flags)
        const url = exactUrl(origin + path + query)
        if ((flags.user ?? flags.oauth2Bearer) === undefined && !keyOf(headers, "authorization"))
          Object.assign(url, { username, password })
        const options = { headers, body, middleware: verbatim(url, path, query) }
        messages.push({ method: method ?? content.method, url, options, size, source: { index, text, values } })
      }
    }
    return messages
  })

/** For a command that takes one URL. */
export const readMessage = (flags: MessageFlags, operands: ReadonlyArray<string>): Effect.Effect<Message, Failure> =>
  Effect.flatMap(readMessages(flags, operands), ([message, ...more]) =>
    message && more.length === 0 ? Effect.succeed(message) : Effect.fail(usageError("more than one URL given"))
  )
