// The flags that make a form's text: --data in its kinds, and --url-query.
import * as Effect from "effect/Effect"
import { bytesOf, percentEncoded } from "../frame/bytes.js"
import type { Failure } from "../frame/exit.js"
import type { Use } from "../frame/flag.js"
import { readSource } from "./files.js"
import type { BodyFlags } from "./flags.js"

type Read = (text: string) => Effect.Effect<Uint8Array, Failure>

const AMPERSAND = Buffer.from("&")

const raw: Read = (text) => Effect.succeed(bytesOf(text))

export const exact: Read = (text) => (text.startsWith("@") ? readSource(text.slice(1)) : raw(text))

const asOneLine: Read = (text) =>
  Effect.map(exact(text), (bytes) =>
    text.startsWith("@") ? bytes.filter((byte) => byte !== 10 && byte !== 13 && byte !== 0) : bytes
  )

/** `text`, `=text`, `name=text`, `@file` or `name@file`. An empty file gives nothing, not even its name. */
const urlEncoded: Read = (text) => {
  const [, name = "", mark = "=", rest = text] = /^([^=]*)(=)(.*)$/s.exec(text) ?? /^([^@]*)(@)(.*)$/s.exec(text) ?? []
  return Effect.map(mark === "@" ? readSource(rest) : Effect.succeed(bytesOf(rest)), (bytes) => {
    const value = percentEncoded(bytes, /[^\w.~ -]/g).replaceAll(" ", "+")
    return bytesOf(name === "" || (mark === "@" && value === "") ? value : `${name}=${value}`)
  })
}

const joined = (pieces: ReadonlyArray<Uint8Array>): Buffer =>
  Buffer.concat(pieces.flatMap((bytes) => [AMPERSAND, bytes]).slice(1))

/** The uses of the data flags, in the order typed. */
export const dataOf = (flags: BodyFlags): ReadonlyArray<Use & { readonly read: Read }> =>
  [
    ...[...flags.data, ...flags.dataAscii].map((use) => ({ ...use, read: asOneLine })),
    ...flags.dataBinary.map((use) => ({ ...use, read: exact })),
    ...flags.dataRaw.map((use) => ({ ...use, read: raw })),
    ...flags.dataUrlencode.map((use) => ({ ...use, read: urlEncoded }))
  ].sort((a, b) => a.position - b.position)

export const joinedData = (flags: BodyFlags): Effect.Effect<Buffer, Failure> =>
  Effect.map(
    Effect.forEach(dataOf(flags), ({ read, text }) => read(text)),
    joined
  )

/** What `-G` and `--url-query` add to the query. A leading `+` marks a value that is encoded already. */
export const addedQuery = (flags: BodyFlags): Effect.Effect<Buffer, Failure> =>
  Effect.gen(function* () {
    const data = flags.get ? [yield* joinedData(flags)] : []
    const more = yield* Effect.forEach(flags.urlQuery, (text) =>
      text.startsWith("+") ? raw(text.slice(1)) : urlEncoded(text)
    )
    return joined([...data, ...more].filter((bytes) => bytes.length > 0))
  })
