// Writes --form as curl does. The client's own `multipart` follows browsers, which differ in names, types and headers.
import * as Effect from "effect/Effect"
import { randomBytes } from "node:crypto"
import { basename } from "node:path"
import { mediaType } from "../../rules/data/text.js"
import { multipartType } from "../../rules/http/multipart.js"
import { bytesOf, textOf } from "../frame/bytes.js"
import { type Failure, usageError } from "../frame/exit.js"
import { readSource } from "./files.js"
import type { BodyFlags } from "./flags.js"
import { type FormItem, itemsOf } from "./formField.js"
import { type Segment, segmentOf } from "./segments.js"

interface Part {
  readonly name?: string | undefined
  readonly filename?: string | undefined
  readonly type: string | undefined
  readonly headers: ReadonlyArray<string>
  readonly content: Segment | Array<Part>
}

const TYPES = Object.entries({
  ".gif": "image/gif",
  ".jpeg": "image/jpeg",
  ".jpg": "image/jpeg",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
  ".htm": "text/html",
  ".html": "text/html",
  ".pdf": "application/pdf",
  ".xml": "application/xml"
})

const typeOfFile = (name = ""): string | undefined => TYPES.find(([end]) => name.toLowerCase().endsWith(end))?.[1]

const headerLines = ({ headers }: FormItem): Effect.Effect<Array<string>, Failure> =>
  Effect.gen(function* () {
    const lines: Array<string> = []
    for (const text of headers) {
      if (!/^[@<]/.test(text)) lines.push(text)
      else
        lines.push(
          ...textOf(yield* readSource(text.slice(1)))
            .replace(/\r?\n(?= )/g, "")
            .split(/\r?\n/)
        )
    }
    return lines.filter((line) => line.trim() !== "" && !line.startsWith("#"))
  })

/** `mark` is `@` for a file, `<` for a file's content as a field, and otherwise the item is text. */
const partOf = (item: FormItem, mark: string): Effect.Effect<Part, Failure> =>
  Effect.gen(function* () {
    const path = mark === "" ? undefined : item.content
    const filename = mark === "<" ? undefined : (item.filename ?? (path && basename(path)))
    const lines = yield* headerLines(item)
    if ([item.type ?? "", ...lines].some((line) => /[\r\n]/.test(line)))
      return yield* usageError("--form has a line break in a type or a header")
    const isType = (line: string): boolean => /^content-type:/i.test(line)
    const isFile = path !== undefined && path !== "-"
    const guess =
      typeOfFile(filename) ?? typeOfFile(path) ?? (isFile && filename ? "application/octet-stream" : undefined)
    const stated = item.type ?? lines.find(isType)?.replace(/^.*?:\s*/, "")
    const type = stated ?? (guess === "text/plain" && filename === undefined ? undefined : guess)
    const headers = lines.filter((line) => !isType(line))

    const encoder = item.encoder?.toLowerCase()
    if (encoder !== undefined) {
      if (!/^(?:binary|8bit|base64)$/.test(encoder))
        return yield* usageError(`--form has no encoder "${encoder}": there are binary, 8bit and base64`)
      headers.unshift(`Content-Transfer-Encoding: ${encoder}`)
    }
    if (encoder !== "base64")
      return { filename, type, headers, content: path === undefined ? bytesOf(item.content) : yield* segmentOf(path) }
    const bytes = path === undefined ? bytesOf(item.content) : yield* readSource(path)
    return { filename, type, headers, content: Buffer.from(bytes.toString("base64").replace(/.{76}(?!$)/g, "$&\r\n")) }
  })

/** `NAME=(` opens a multipart within this one, and `=)` closes it. */
const partsOf = ({ form, formString }: BodyFlags): Effect.Effect<Array<Part>, Failure> =>
  Effect.gen(function* () {
    const top: Array<Part> = []
    const open: Array<Array<Part>> = []
    for (const field of [...form, ...formString].sort((a, b) => a.position - b.position)) {
      const [, typed, value = ""] = /^([^=]*)=(.*)$/s.exec(field.text) ?? []
      if (typed === undefined) return yield* usageError("--form takes NAME=VALUE or NAME=@FILE")
      const [name, parts] = [typed || undefined, open.at(-1) ?? top]
      if (formString.includes(field)) parts.push({ name, type: undefined, headers: [], content: bytesOf(value) })
      else if (field.text === "=)") {
        if (!open.pop()) return yield* usageError("--form has =) with no NAME=( before it")
      } else {
        const mark = /^[@<]/.exec(value)?.[0] ?? ""
        const all = yield* Effect.forEach(itemsOf(value.slice(mark.length), mark === "@"), (item) => partOf(item, mark))
        const part = (all.length === 1 ? all[0] : undefined) ?? { type: undefined, headers: [], content: all }
        if (!/^\((?:;|$)/.test(value)) parts.push({ ...part, name })
        else {
          const content: Array<Part> = []
          parts.push({ ...part, name, content })
          open.push(content)
        }
      }
    }
    return top
  })

const parameter = (name: string, value: string | undefined): string =>
  value === undefined ? "" : `; ${name}="${value.replace(/["\r\n]/g, encodeURIComponent)}"`

const newBoundary = (): string => "-".repeat(24) + randomBytes(8).toString("hex")

const written = (parts: ReadonlyArray<Part>, outerType: string, boundary: string): Array<Segment> => [
  ...parts.flatMap(({ name, filename, type, headers, content }) => {
    const isForm = mediaType(outerType) === "multipart/form-data"
    const isOwn = headers.some((line) => /^content-disposition:/i.test(line))
    const disposition =
      (isForm ? "form-data" : "attachment") + parameter("name", name) + parameter("filename", filename)
    const inner = newBoundary()
    const fullType = Array.isArray(content) ? `${type ?? "multipart/mixed"}; boundary=${inner}` : type
    const head = [
      `--${boundary}`,
      ...(!isOwn && (isForm || (name ?? filename) !== undefined) ? [`Content-Disposition: ${disposition}`] : []),
      ...(fullType ? [`Content-Type: ${fullType}`] : []),
      ...headers
    ]
    const body = Array.isArray(content) ? written(content, fullType ?? "", inner) : [content]
    return [bytesOf(`${head.join("\r\n")}\r\n\r\n`), ...body, Buffer.from("\r\n")]
  }),
  Buffer.from(`--${boundary}--\r\n`)
]

/** `givenType` is that of a `Content-Type` header, which may choose another kind of multipart. */
export const multipartOf = (
  flags: BodyFlags,
  givenType: string | undefined
): Effect.Effect<{ readonly type: string; readonly segments: Array<Segment> }, Failure> =>
  Effect.map(partsOf(flags), (parts) => {
    const boundary = newBoundary()
    const type = multipartType(givenType, boundary)
    return { type, segments: written(parts, type, boundary) }
  })
