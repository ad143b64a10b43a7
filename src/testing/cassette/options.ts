import { resolve } from "node:path"
import { fileURLToPath } from "node:url"
import * as Redacted from "effect/Redacted"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import type { MatchOptions } from "./matching.js"

/** Where a cassette is kept, whether it records or replays, and what it masks. */
export interface CassetteOptions {
  /** The HAR file. With neither `path` nor `har`, the cassette starts empty and stays in memory. */
  readonly path?: string | URL | undefined
  /** A HAR document in memory: an object, its JSON, or the bytes of a file. */
  readonly har?: object | string | undefined
  /**
   * `"replay"` sends nothing. `"record"` sends everything and replaces the cassette. `"missing"` replays what it has,
   * and adds the rest. Default: `"replay"`.
   */
  readonly mode?: "replay" | "record" | "missing" | undefined
  /** How a request is matched to an entry. Default: by method, origin, path, query, body and `Range`. */
  readonly match?: MatchOptions | undefined
  /**
   * In `"replay"`, whether the last entry that matches a request is replayed again once all have been used. Default:
   * `true`.
   */
  readonly repeat?: boolean | undefined
  /** Additional headers, query parameters and body fields whose values are secret. */
  readonly redact?: ReadonlyArray<string | RegExp> | undefined
  /** Additional values to mask wherever they appear. */
  readonly secrets?: ReadonlyArray<string | Redacted.Redacted> | undefined
}

const readers = {
  path: (value: unknown, name: string): string =>
    value instanceof URL ? fileURLToPath(value) : resolve(read.text(value, name)),
  har: (value: unknown): unknown => value,
  mode: read.oneOf("replay", "record", "missing"),
  match: read.fields({
    origin: read.boolean,
    query: read.boolean,
    body: read.boolean,
    headers: read.list(read.text),
    ignore: read.list(read.text),
    when: read.callback<NonNullable<MatchOptions["when"]>>()
  }),
  repeat: read.boolean,
  redact: read.list((value, name) => (value instanceof RegExp ? value : read.text(value, name).toLowerCase())),
  secrets: read.list((value, name) => read.text(Redacted.isRedacted(value) ? Redacted.value(value) : value, name))
}

export type CassetteSettings = read.Read<typeof readers>

export const readOptions = (options: CassetteOptions): CassetteSettings => {
  const given = read.fields(readers)(options, "Cassette")
  if (given.path !== undefined && given.har !== undefined)
    throw new InputError('Cassette takes "path" or "har", not both')
  if (given.path === undefined && given.har === undefined && (given.mode ?? "replay") === "replay") {
    throw new InputError('Cassette needs "path" or "har" to replay')
  }
  return given
}
