import { RecentMap } from "../collections/RecentMap.js"
import { percentDecoded } from "../url/url.js"

export const ID = "{id}"

/** A hash, UUID, date or generated token. Versions and names such as `v1beta1`, `oauth2` and `sha256` are none. */
const GENERATED = /\d{4}|^(?=.*\d)(?:[\da-f]{7,}|.{16,})$|^.{40,}$|^[a-z]+_(?=.*[A-Z].*[A-Z])[a-z\dA-Z]{12,}$/
/** A number that is a word of its own, as in `17`, `17.json` and `PROJ-17`. */
const NUMBER = /(?<![a-z\d%])\d+(?![a-z\d])/gi

export const collapse = (segment: string): string => {
  if (/^\d+$/.test(segment) || GENERATED.test(segment)) return ID
  return segment.replace(NUMBER, ID)
}

const patterns = new RecentMap<ReadonlyArray<string>>(1000)

/** A URL template without its origin and query. */
export const pathOfTemplate = (template: string): string => template.replace(/^[^/{]*\/\/[^/]*|\{[?&#].*|[?#].*/gs, "")

const patternOf = (template: string): ReadonlyArray<string> => pathOfTemplate(template).split("/")

/** Marks the segments that a template filled in. It ends where the path does, since a base URL may come before it. */
const markVariables = (segments: Array<string>, template: string): void => {
  const pattern = patterns.obtain(template, patternOf)
  const offset = segments.length - pattern.length
  const fits = (part: string, index: number): boolean =>
    part.includes("{") || part === segments[offset + index] || (index === 0 && part === "")
  if (offset < 0 || !pattern.every(fits)) return
  pattern.forEach((part, index) => {
    if (part.includes("{") && segments[offset + index] !== "") segments[offset + index] = ID
  })
}

/** The segments of each template's latest path. Strings that tables have met before need no hashing. */
const latest = new RecentMap<ReadonlyArray<string>>(1000)

const isInstance = (path: string, segments: ReadonlyArray<string>): boolean => {
  let at = 0
  for (const segment of segments) {
    const slash = path.indexOf("/", at)
    const end = slash === -1 ? path.length : slash
    if (segment === ID ? end <= at : end - at !== segment.length || !path.startsWith(segment, at)) return false
    at = end + 1
  }
  return at === path.length + 1
}

/** The segments of a path, with `ID` in place of the template's variables and of any secret. */
export const segmentsOf = (
  path: string,
  template: string | undefined,
  secrets: ReadonlyArray<string>
): ReadonlyArray<string> => {
  let segments = latest.get(template ?? "")
  if (segments === undefined || !isInstance(path, segments)) {
    const split = path.split("/")
    if (template !== undefined) markVariables(split, template)
    latest.set(template ?? "", (segments = split))
  }
  const plainPath = secrets.length > 0 && path.includes("%") ? percentDecoded(path) : path
  const shown = secrets.filter((secret) => plainPath.includes(secret))
  if (shown.length === 0) return segments
  const parts = shown.flatMap((secret) => secret.split("/")).filter((part) => part !== "")
  return segments.map((segment) => (parts.some((part) => percentDecoded(segment).includes(part)) ? ID : segment))
}
