import * as Yaml from "js-yaml"
import type { Json } from "../Spec.js"
import { MAX_DEPTH, TOO_DEEP } from "./limits.js"
import { quoted } from "./SpecError.js"
import { type Built, Fault, type TreeBuilder } from "./TreeBuilder.js"

const { ALIAS, DOCUMENT, MAPPING, POP, SCALAR } = Yaml.EVENT_ID

const eventsOf = (text: string): ReadonlyArray<Yaml.Event> => {
  try {
    return Yaml.parseEvents(text, { maxDepth: MAX_DEPTH + 2 })
  } catch (error) {
    if (!(error instanceof Yaml.YAMLException)) throw error
    const cause = error.reason.includes("maxDepth") ? TOO_DEEP : `not valid YAML: ${error.reason}`
    throw new Fault(error.mark?.position ?? 0, cause)
  }
}

/** By YAML 1.2's core schema, so a date stays text. So do `.inf` and `.nan`, which JSON lacks. */
const resolved = (written: string): Json => {
  const value = Yaml.CORE_SCHEMA.resolveImplicitScalarTag(written).value as Json
  return typeof value === "number" && !Number.isFinite(value) ? written : value
}

/** Works from the parser's events, as its own loader neither bounds what aliases expand to nor keeps places. */
export const readYaml = (text: string, tree: TreeBuilder): void => {
  const anchors = new Map<string, Built | "open">()
  const openAnchors: Array<string | undefined> = []
  let offset = 0

  const alias = (name: string): void => {
    const built = anchors.get(name)
    if (built === undefined) throw new Fault(offset, `no anchor is named ${quoted(name)}`)
    if (built === "open") throw new Fault(offset, `the alias ${quoted(name)} is inside its own anchor; use $ref`)
    if (!tree.expectsKey) tree.alias(built, offset)
    else if (typeof built.value !== "object") tree.key(String(built.value), offset)
    else throw new Fault(offset, "a key must be text")
  }

  const scalar = (event: Yaml.ScalarEvent, tag: string | undefined): Built => {
    const written = Yaml.getScalarValue(text, event)
    const isPlain = tag === undefined && event.style === Yaml.SCALAR_STYLE.PLAIN
    if (tree.expectsKey) {
      tree.key(written, offset, written === "<<" && (isPlain || tag === "!!merge"))
      return { value: written, weight: 1 + written.length, height: 0 }
    }
    if (isPlain) return tree.scalar(resolved(written), offset, written)
    return tree.scalar(/^!!(int|float|bool|null)$/.test(tag ?? "") ? resolved(written) : written, offset)
  }

  for (const event of eventsOf(text)) {
    if (event.type === DOCUMENT) continue
    if (event.type === POP) {
      const [built, anchor] = [tree.close(), openAnchors.pop()]
      if (built !== undefined && anchor !== undefined && anchors.get(anchor) === "open") anchors.set(anchor, built)
      continue
    }
    const start = event.type === ALIAS ? event.anchorStart - 1 : event.type === SCALAR ? event.valueStart : event.start
    const isQuoted = event.type === SCALAR && event.style !== Yaml.SCALAR_STYLE.PLAIN
    offset = Math.max(offset, isQuoted ? start - 1 : start)
    if (openAnchors.length === 0 && (tree.root ?? null) !== null) {
      if (event.type === SCALAR && Yaml.getScalarValue(text, event) === "") continue
      throw new Fault(offset, "a second YAML document starts here; a file holds one")
    }
    const anchor = event.anchorStart < 0 ? undefined : text.slice(event.anchorStart, event.anchorEnd)
    if (event.type === ALIAS) {
      alias(anchor ?? "")
      continue
    }
    const tag = event.tagStart < 0 ? undefined : text.slice(event.tagStart, event.tagEnd)
    if (tag !== undefined && tag !== "!" && !tag.startsWith("!!")) {
      throw new Fault(event.tagStart, `the YAML tag ${quoted(tag)} is unknown; other files are included with $ref`)
    }
    if (event.type === SCALAR) {
      const built = scalar(event, tag)
      if (anchor !== undefined) anchors.set(anchor, built)
    } else {
      tree.open(event.type === MAPPING ? {} : [], offset)
      openAnchors.push(anchor)
      if (anchor !== undefined) anchors.set(anchor, "open")
    }
  }
}
