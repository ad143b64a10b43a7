// When a decoding meets an effect, Effect's parser starts it again. The results of the transformations that have run
// are then played back to that parser, so that none runs twice.
import * as Either from "effect/Either"
import { identity } from "effect/Function"
import type * as AST from "effect/SchemaAST"

type Decode = (...args: Array<never>) => unknown

const NOT_PLAYING = -1

/** A failure, an effect or an Option. */
class Unsettled {
  readonly result: unknown

  constructor(result: unknown) {
    this.result = result
  }
}

/** Each transformation that has run, followed by its result. */
export class Tape {
  readonly #entries: Array<unknown> = []
  #played = NOT_PLAYING

  add<Result>(owner: object, result: Result): Result {
    const either = result as Either.Either<unknown, unknown>
    // A success is kept without its wrapper, which would otherwise outlive many collections of a large document.
    if (either._tag === "Right") this.#entries.push(owner, either.right)
    else this.#entries.push(owner, new Unsettled(result))
    this.#played = NOT_PLAYING
    return result
  }

  get length(): number {
    return this.#entries.length
  }

  /** A long list may be in the old generation by now, where it would keep every value alive. */
  clear(): void {
    this.#entries.length = 0
  }

  replay<A>(from: number, decode: () => A): A {
    this.#played = from
    const result = decode()
    this.#played = NOT_PLAYING
    return result
  }

  call(owner: { readonly decode: Decode }, args: Array<never>): unknown {
    if (this.#entries[this.#played] !== owner) return this.add(owner, owner.decode(...args))
    const kept = this.#entries[(this.#played += 2) - 1]
    return kept instanceof Unsettled ? kept.result : Either.right(kept)
  }
}

let current: Tape | undefined

export const withTape = <A>(tape: Tape, decode: () => A): A => {
  const outer = current
  current = tape
  try {
    return decode()
  } finally {
    current = outer
    tape.clear()
  }
}

const PARTS =
  /^(?:from|to|types?|rest|elements|typeParameters|transformation|(?:property|index)Signature(?:Transformation)?s)$/

const copies = new WeakMap<object, object>()

const copyOf = (node: unknown): unknown => {
  if (Array.isArray(node)) return node.map(copyOf)
  if (typeof node !== "object" || node === null) return node
  if (copies.has(node)) return copies.get(node)
  const copy = Object.create(node) as Record<string, unknown>
  const owner = node as { readonly decode: Decode; readonly f: () => AST.AST }
  for (const [key, part] of Object.entries(node)) {
    if (PARTS.test(key)) copy[key] = copyOf(part)
    else if (key === "f") copy.f = () => copyOf(owner.f())
    else if (key === "decode" && part !== identity)
      copy.decode = (...args: Array<never>) => (current ? current.call(owner, args) : owner.decode(...args))
  }
  copies.set(node, copy)
  return copy
}

/** The same schema, but that its transformations use the tape. It is for the parts that Effect's parser takes. */
export const taped = copyOf as (ast: AST.AST) => AST.AST
