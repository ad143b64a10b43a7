/** From an operation's arguments to the URL and options of a call. */
import * as Effect from "effect/Effect"
import { InputError, messageOf } from "../../rules/InputError.js"
import { mediaType } from "../../rules/data/text.js"
import { formatPath } from "../../rules/data/json.js"
import {
  escapeAll,
  type Style,
  writeField,
  writeHeader,
  writePairs,
  writeSegment
} from "../../rules/url/parameterStyles.js"
import { Redactor } from "../../rules/secrets/Redactor.js"
import { ServerLink } from "../../rules/url/ServerLink.js"
import { encoderOf } from "../../runtime/schema/AnySchema.js"
import { Body, BodyPart } from "../../schemas/Body.js"
import type { CallOptions } from "../../schemas/Client.js"
import type { HttpError } from "../../schemas/errors.js"
import { describeIssue } from "../../decoding/parseIssue.js"
import { entriesOf } from "../../options/values.js"
import { refusal } from "../failures.js"
import { INTEGER_CODECS } from "./integers.js"
import { type Cursor, withJsonCursor } from "../pages/cursor.js"
import { NO_BODY } from "../streaming/calls.js"
import type { BodyKind, Location, Operation } from "./Operation.js"
import { withCause } from "../../decoding/cause.js"

type Fields = Readonly<Record<string, unknown>>
type Encoded = Partial<Readonly<Record<Location | BodyKind, Fields | null>>> & { readonly contentType?: string }
type Styles = Readonly<Record<string, Style>> | undefined

export interface Planned {
  readonly method: string
  readonly url: string | URL
  readonly options: CallOptions
}

const BODY_KINDS = ["json", "form", "multipart", "body"] as const

const styleOf = (styles: Styles, name: string): Style | undefined =>
  styles && Object.hasOwn(styles, name) ? styles[name] : undefined

const present = (fields: Fields | null | undefined): Array<[string, unknown]> =>
  Object.entries(fields ?? {}).filter(([, value]) => value !== undefined && value !== null)

/** Values stay in variables, so that the template in spans has none and the client refuses a segment such as `..`. */
const target = ({ path, styles }: Operation, args: Encoded): { url: string; path: Record<string, string> } => {
  const values = Object.create(null) as Record<string, string>
  const variable = (name: string, text: string): string => {
    let key = name.replace(/\W/g, "_")
    while (key in values) key += "_"
    values[key] = text
    return `{+${key}}`
  }
  const url = path.replace(/\{([^{}]+)\}|[^\w\-.~!$&()*+,;=:@/?%]|%(?![\dA-Fa-f]{2})/gu, (text, name?: string) =>
    name === undefined
      ? escapeAll(text)
      : variable(name, writeSegment(name, args.path?.[name], styleOf(styles?.path, name)))
  )
  const query = present(args.query).flatMap(([name, value]) => writePairs(name, value, styleOf(styles?.query, name)))
  const tail = query.length === 0 ? "" : (path.includes("?") ? "&" : "?") + variable("query", query.join("&"))
  return { url: url + tail, path: values }
}

const toParts = (value: unknown, { contentType }: Style = {}): unknown => {
  if (contentType === undefined) return value
  const part = (item: unknown): unknown =>
    item instanceof BodyPart ? item : Body.part(item as object, { contentType })
  if (!/[/+]json\b/i.test(contentType)) return [value].flat().map(part)
  return part(typeof value === "string" ? JSON.stringify(value) : value)
}

const bodyOf = (kind: BodyKind, value: Encoded[BodyKind], styles: Styles): object => {
  if (kind === "json" || kind === "body") return { [kind]: value }
  const fields = present(value)
  if (kind === "form")
    return { body: fields.flatMap(([name, item]) => writeField(name, item, styleOf(styles, name))).join("&") }
  return { multipart: fields.map(([name, item]) => [name, toParts(item, styleOf(styles, name))]) }
}

/** The cursor is set after the arguments are encoded, as it is already what the server wrote. */
const atPage = (args: Encoded, at: Cursor | undefined): Encoded => {
  if (at === undefined) return args
  if ("url" in at) return { ...args, ...NO_BODY } as unknown as Encoded
  return "query" in at
    ? { ...args, query: { ...args.query, ...at.query } }
    : { ...args, json: withJsonCursor(args.json, at) }
}

const givenHeaders = ({ headers }: CallOptions): ReadonlyArray<readonly [string, unknown]> =>
  headers === undefined ? [] : entriesOf(headers, "headers")

const assemble = (operation: Operation, args: Encoded, options: CallOptions, link: string | undefined): Planned => {
  const { styles } = operation
  const [kind, other] = BODY_KINDS.filter((name) => args[name] !== undefined)
  if (other !== undefined)
    throw new InputError(`a call has one body, but it was given "${String(kind)}" and "${other}"`)
  const contentType =
    kind &&
    (args.contentType ??
      operation.contentTypes?.[kind] ??
      (kind === "form" ? "application/x-www-form-urlencoded" : undefined))
  const cookies = present(args.cookies).flatMap(([name, value]) =>
    writePairs(name, value, styleOf(styles?.cookies, name))
  )
  const own = present({
    accept: operation.accept,
    "content-type": contentType,
    cookie: cookies.join("; ") || undefined
  })
  for (const [name, value] of present(args.headers))
    own.push([name, writeHeader(value, styleOf(styles?.headers, name))])
  const given = givenHeaders(options)
  const replaced = new Set(given.map(([name]) => name.toLowerCase()).filter((name) => name !== "cookie"))
  const { url, path } = target(operation, args)
  const merged = {
    ...options,
    name: options.name ?? operation.name,
    headers: [...own.filter(([name]) => !replaced.has(name.toLowerCase())), ...given],
    path,
    ...(operation.lossless && { codecs: { ...INTEGER_CODECS, ...options.codecs } }),
    ...(kind && bodyOf(kind, args[kind], styles?.[kind]))
  }
  return link === undefined
    ? { method: operation.method, url, options: merged as CallOptions }
    : { method: "GET", url: new ServerLink(link, url), options: merged as CallOptions }
}

/** The schema for the media type that the call names, in its headers or else in its arguments. */
const schemaFor = ({ args: usual, variants }: Operation, args: unknown, options: CallOptions): Operation["args"] => {
  if (variants === undefined) return usual
  const header = givenHeaders(options).find(([name]) => name.toLowerCase() === "content-type")
  const named = header?.[1] ?? (args as Encoded | null)?.contentType
  if (typeof named !== "string") return usual
  const variant =
    variants.find(([types]) => types.includes(named)) ?? variants.find(([types]) => types.includes(mediaType(named)))
  return variant?.[1] ?? usual
}

/** Arguments that break the spec fail as any wrong option does, before anything is sent. */
export const plan = (
  operation: Operation,
  args: unknown,
  options: CallOptions,
  at?: Cursor
): Effect.Effect<Planned, HttpError> => {
  const invalid = (description: string): HttpError => refusal(operation.method, operation.path, description)
  const attempt = <A>(step: () => A): Effect.Effect<A, HttpError> =>
    Effect.try({ try: step, catch: (thrown) => invalid(messageOf(thrown)) })
  const encode = (schema: Operation["args"]): Effect.Effect<unknown, HttpError> =>
    schema === undefined
      ? Effect.succeed({})
      : Effect.catchAll(encoderOf(schema)(args), (issue) =>
          Effect.flatMap(describeIssue(issue, new Redactor([]), false), ({ path, description, cause }) => {
            const place = path.length === 0 ? "" : ` at ${formatPath(path)}`
            return Effect.fail(withCause(invalid(`the arguments do not match the spec${place}: ${description}`), cause))
          })
        )
  const link = at && "url" in at ? at.url : undefined
  return attempt(() => schemaFor(operation, args, options)).pipe(
    Effect.flatMap(encode),
    Effect.flatMap((encoded) => attempt(() => assemble(operation, atPage(encoded as Encoded, at), options, link)))
  )
}
