/** From an operation's arguments to the URL and options of a call. */
import * as Effect from "effect/Effect"
import { InputError, messageOf } from "../../rules/InputError.js"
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
import { encoderOf } from "../../runtime/schema/AnySchema.js"
import { Body, BodyPart } from "../../schemas/Body.js"
import type { CallOptions } from "../../schemas/Client.js"
import type { HttpError } from "../../schemas/errors.js"
import { describeIssue } from "../../decoding/parseIssue.js"
import { entriesOf } from "../../options/values.js"
import { refusal } from "../failures.js"
import { INTEGER_CODECS } from "./integers.js"
import type { BodyKind, Location, Operation } from "./Operation.js"
import { withCause } from "../../decoding/cause.js"

type Fields = Readonly<Record<string, unknown>>
type Encoded = Partial<Readonly<Record<Location | BodyKind, Fields | null>>>
type Styles = Readonly<Record<string, Style>> | undefined

interface Planned {
  readonly url: string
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

const assemble = (operation: Operation, args: Encoded, options: CallOptions): Planned => {
  const { styles } = operation
  const [kind, other] = BODY_KINDS.filter((name) => args[name] !== undefined)
  if (other !== undefined)
    throw new InputError(`a call has one body, but it was given "${String(kind)}" and "${other}"`)
  const contentType =
    kind && (operation.contentTypes?.[kind] ?? (kind === "form" ? "application/x-www-form-urlencoded" : undefined))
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
  const given = options.headers === undefined ? [] : entriesOf(options.headers, "headers")
  const replaced = new Set(given.map(([name]) => name.toLowerCase()).filter((name) => name !== "cookie"))
  const { url, path } = target(operation, args)
  const merged = {
    ...options,
    name: options.name ?? operation.name,
    baseUrl: options.baseUrl ?? operation.baseUrl,
    headers: [...own.filter(([name]) => !replaced.has(name.toLowerCase())), ...given],
    path,
    ...(operation.lossless && { codecs: { ...INTEGER_CODECS, ...options.codecs } }),
    ...(kind && bodyOf(kind, args[kind], styles?.[kind]))
  }
  return { url, options: merged as CallOptions }
}

/** Arguments that break the spec fail as any wrong option does, before anything is sent. */
export const plan = (operation: Operation, args: unknown, options: CallOptions): Effect.Effect<Planned, HttpError> => {
  const invalid = (description: string): HttpError => refusal(operation.method, operation.path, description)
  return Effect.suspend(() => (operation.args ? encoderOf(operation.args)(args) : Effect.succeed({}))).pipe(
    Effect.catchAll((issue) =>
      Effect.flatMap(describeIssue(issue, new Redactor([]), false), ({ path, description, cause }) => {
        const place = path.length === 0 ? "" : ` at ${formatPath(path)}`
        return Effect.fail(withCause(invalid(`the arguments do not fit the spec${place}: ${description}`), cause))
      })
    ),
    Effect.flatMap((encoded) =>
      Effect.try({
        try: () => assemble(operation, encoded as Encoded, options),
        catch: (thrown) => invalid(messageOf(thrown))
      })
    )
  )
}
