import { keysOf } from "../document.js"
import { type Names, pascal } from "./names.js"
import { child, entries, type Part, type Reader } from "./Reader.js"
import { alternativesOf, type Model, modelsIn, type Shape, UNKNOWN, within } from "./Shape.js"

const FILLER = new Set([
  "components",
  "schemas",
  "properties",
  "paths",
  "content",
  "schema",
  "$defs",
  "definitions",
  "allOf"
])

/** The models that a shape can be without going into a field or an item. */
const aliasesOf = (shape: Shape): Array<Model> =>
  shape.kind === "model" ? [shape.model] : alternativesOf(shape).flatMap(aliasesOf)

/** Visits each node after those that it leads to, and reports the edges that close a cycle. It needs no deep stack. */
export const inOrder = <Node>(
  roots: Iterable<Node>,
  next: (node: Node) => Array<Node>,
  onCycle?: (from: Node) => void
): Array<Node> => {
  const done = new Set<Node>()
  const open = new Set<Node>()
  const stack: Array<readonly [Node, Array<Node>]> = []
  const enter = (node: Node): void => {
    if (done.has(node)) return
    open.add(node)
    stack.push([node, next(node).reverse()])
  }
  for (const root of roots) {
    enter(root)
    for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
      const [node, waiting] = top
      const following = waiting.pop()
      if (following === undefined) {
        stack.pop()
        open.delete(node)
        done.add(node)
      } else if (open.has(following)) onCycle?.(node)
      else enter(following)
    }
  }
  return [...done]
}

/** The schemas that have a name. Components are named at once, so a part of a spec has the names of the whole. */
export class Models {
  readonly components: ReadonlyArray<Part>
  readonly #reserved: ReadonlyMap<string, string>
  readonly #used = new Map<string, Model>()
  readonly #directed = new Set<Model>()

  constructor(
    readonly reader: Reader,
    readonly names: Names
  ) {
    const all = entries(child(reader.root, "components"), "schemas")
    const claimed = names.claimAll(
      all,
      ([name]) => name,
      ([name]) => pascal(name, "Model")
    )
    this.components = all.map(([, part]) => part)
    this.#reserved = new Map([...claimed].map(([[, part], name]) => [part.at, name]))
  }

  isComponent({ at }: Part): boolean {
    return this.#reserved.has(at)
  }

  named(parts: Model["parts"]): Shape {
    const key = parts.map(({ at }) => at).join(" ")
    let model = this.#used.get(key)
    if (model === undefined) {
      const words = keysOf(parts[0].at).filter((word) => !FILLER.has(word) && !/^\w+\/[\w+.-]+$/.test(word))
      const name = this.#reserved.get(key) ?? this.names.claim(pascal(words.join(" "), "Model"))
      this.#used.set(key, (model = { name, parts, shape: UNKNOWN }))
    }
    return { kind: "model", model }
  }

  /** Works out every model that has been named, and those that they name in turn. */
  complete(shapeOf: (parts: ReadonlyArray<Part>) => Shape): void {
    for (const model of this.#used.values()) model.shape = shapeOf(model.parts)
    const cut = (model: Model): void => {
      this.reader.warn(model.parts[0], "the schema is defined only by itself, so the value is unknown")
      model.shape = UNKNOWN
    }
    inOrder(this.#used.values(), ({ shape }) => aliasesOf(shape), cut)

    const users = new Map([...this.#used.values()].map((model) => [model, new Set<Model>()]))
    for (const model of this.#used.values()) {
      for (const used of modelsIn(model.shape)) users.get(used)?.add(model)
      if (within(model.shape).some((shape) => shape.kind === "object" && shape.fields.some(({ only }) => only)))
        this.#directed.add(model)
    }
    for (const model of this.#directed) for (const user of users.get(model) ?? []) this.#directed.add(user)
  }

  /** Whether a `readOnly` or `writeOnly` field, however deep, makes its requests differ from its responses. */
  isDirected(model: Model): boolean {
    return this.#directed.has(model)
  }
}
