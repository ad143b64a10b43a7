/** Decides which of the faults that the loader left in a spec stop the module. */
import { isObject, nearest, objectOr } from "../document.js"
import type { Json, Spec, SpecFault } from "../Spec.js"
import type { Endpoint } from "./endpoints.js"
import { GenerateError } from "./options.js"
import { child, type Part, type Reader } from "./Reader.js"

/** Each fault by its own pointer and by that of every part around it. */
const byEnclosing = (faults: ReadonlyArray<SpecFault>): ReadonlyMap<string, SpecFault> => {
  const found = new Map<string, SpecFault>()
  for (const fault of faults) {
    for (let at = fault.pointer; at !== "#" && !found.has(at); at = at.slice(0, at.lastIndexOf("/")))
      found.set(at, fault)
  }
  return found
}

function* refsIn(value: Json | undefined): Generator<Json | undefined> {
  if (typeof value !== "object" || value === null) return
  if (isObject(value)) {
    const { mapping, defaultMapping } = objectOr(value.discriminator)
    yield* [value.$ref, defaultMapping, ...Object.values(objectOr(mapping))]
  }
  for (const each of Object.values(value)) yield* refsIn(each)
}

/** Throws for a fault in what the chosen operations use, and warns of the others. With no choice, all models count. */
export const requireSound = (reader: Reader, { faults = [] }: Spec, chosen?: ReadonlyArray<Endpoint>): void => {
  if (faults.length === 0) return
  const harmful = faults.filter((fault) => !fault.isHarmless)
  const [inside, exactly] = [byEnclosing(harmful), new Map(harmful.map((fault) => [fault.pointer, fault]))]
  const components = child(reader.root, "components")
  const starts = chosen?.flatMap(({ operation, items }) => [
    operation,
    ...items.flatMap((item) => [child(item, "parameters"), child(item, "servers")])
  ]) ?? [child(reader.root, "paths"), child(components, "schemas"), child(components, "securitySchemes")]

  const used = new Map<string, Part>([child(reader.root, "servers"), ...starts].map((part) => [part.at, part]))
  for (const { at, value } of used.values()) {
    const fault = inside.get(at) ?? nearest(exactly, at)?.[0]
    if (fault !== undefined) throw new GenerateError("Spec", `${fault.place}: ${fault.description}`)
    for (const ref of refsIn(value)) {
      if (typeof ref !== "string") continue
      const target = reader.find(ref) ?? child(child(components, "schemas"), ref)
      used.set(target.at, target)
    }
  }
  for (const { pointer, description } of faults)
    reader.warn({ at: pointer, value: undefined }, `left out: ${description}`)
}
