import * as Effect from "effect/Effect"
import { asSpelled } from "../../rules/http/headers.js"
import { bytesOf, textOf } from "../frame/bytes.js"
import { type Failure, usageError } from "../frame/exit.js"
import { readSource } from "./files.js"
import type { HeaderFlags } from "./flags.js"

/** By lower-case name. `undefined` removes a default. */
export type HeaderValues = Record<string, string | undefined>

/** The name under which `headers` has this header, or its removal. */
export const keyOf = (headers: HeaderValues, lowerName: string): string | undefined =>
  Object.keys(headers).find((name) => name.toLowerCase() === lowerName)

export const valueOf = (headers: HeaderValues, lowerName: string): string | undefined =>
  headers[keyOf(headers, lowerName) ?? lowerName]

/** As in curl: `Name: value` adds a header, `Name:` removes it, and `Name;` sends it empty. */
export const headersOf = (flags: HeaderFlags): Effect.Effect<HeaderValues, Failure> =>
  Effect.gen(function* () {
    if (flags.cookie.some((cookie) => !cookie.includes("=")))
      return yield* usageError("--cookie takes NAME=VALUE here, and no file")
    const lines: Array<string> = []
    for (const text of flags.header) {
      if (text.startsWith("@")) lines.push(...textOf(yield* readSource(text.slice(1))).split(/\r?\n/))
      else lines.push(text)
    }
    const unlessGiven = (name: string, values: ReadonlyArray<string | undefined>): void => {
      if (!lines.some((line) => /^\s*([^:;]*)/.exec(line)?.[1]?.toLowerCase() === name))
        for (const value of values) if (value !== undefined) lines.push(`${name}: ${value}`)
    }
    unlessGiven("cookie", flags.cookie)
    unlessGiven("user-agent", [flags.userAgent])
    unlessGiven("referer", [flags.referer?.replace(/;auto$/, "")])

    const headers = new Map<string, string | undefined>()
    const spellings = new Map<string, string>()
    for (const line of lines.map((line) => line.trim()).filter(Boolean)) {
      const [, typed, rest] = /^([^\s:;]+)(?::(.*)|;)$/s.exec(line) ?? []
      // The line is not repeated, as it may hold a secret.
      if (typed === undefined) return yield* usageError("--header takes 'NAME: VALUE', with a colon after the name")
      const name = typed.toLowerCase()
      spellings.set(name, typed)
      // A header is bytes, one for each character.
      const value = rest === undefined ? "" : bytesOf(rest.trim()).toString("latin1") || undefined
      const earlier = headers.get(name)
      headers.set(name, earlier && value ? `${earlier}${name === "cookie" ? ";" : ","} ${value}` : value)
    }
    // Older browsers put it in what they copy, and the connection is not theirs.
    headers.delete("keep-alive")
    return asSpelled(Object.fromEntries(headers), spellings)
  })
