// Effect's parser may start a decoding again. The results of the transformations that have run are then played back to
// it, so that none runs twice. The tape travels in the parser's options, since even a mismatch can make it go on later.
import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import type * as AST from "effect/SchemaAST"
import * as Getter from "effect/SchemaGetter"

const RECORDING = -1

class Thrown {
  readonly thrown: unknown

  constructor(thrown: unknown) {
    this.thrown = thrown
  }
}

/** Each function that has run, followed by its result. */
export class Tape {
  readonly #entries: Array<unknown> = []
  #played = RECORDING

  get isEmpty(): boolean {
    return this.#entries.length === 0
  }

  add<Result>(owner: object, result: Result): Result {
    this.#entries.push(owner, result)
    return result
  }

  /** A long list may be in the old generation by now, where it would keep every value alive. */
  clear(): void {
    this.#entries.length = 0
  }

  rewind(): void {
    this.#played = 0
  }

  call<Result>(owner: object, run: () => Result): Result {
    if (this.#played === RECORDING) return this.#record(owner, run)
    if (this.#entries[this.#played] !== owner) {
      this.clear()
      return run()
    }
    const kept = this.#entries[(this.#played += 2) - 1]
    if (kept instanceof Thrown) throw kept.thrown
    return kept as Result
  }

  #record<Result>(owner: object, run: () => Result): Result {
    try {
      return this.add(owner, run())
    } catch (thrown) {
      this.add(owner, new Thrown(thrown))
      throw thrown
    }
  }
}

const TAPE = Symbol()

type Options = AST.ParseOptions & { readonly [TAPE]?: Tape }

export const optionsWith = (tape: Tape): Options => ({ reportInput: true, [TAPE]: tape })

const through = <Result>({ [TAPE]: tape }: Options, owner: object, run: () => Result): Result =>
  tape ? tape.call(owner, run) : run()

export type AnyGetter = Getter.Getter<unknown, unknown, unknown>

/** Only a getter that gives an effect is told the options. */
const tapedGetter = (getter: AnyGetter): AnyGetter => {
  if (getter._tag === "Passthrough") return getter
  const isPlain = getter._tag === "Transform" || getter._tag === "TransformOptional"
  const transform = (input: unknown, options: Options): never => {
    const result = through(options, getter, () =>
      isPlain ? getter.transform(input as never) : getter.transform(input as never, options)
    )
    return (isPlain ? Effect.succeed(result) : result) as never
  }
  const takesOption = getter._tag === "TransformOptional" || getter._tag === "TransformOptionalEffect"
  return takesOption ? Getter.transformOptionalEffect(transform) : Getter.transformEffect(transform)
}

export const changed = <Node extends object>(node: Node, changes: object): Node =>
  Object.assign(Object.create(Object.getPrototypeOf(node)), node, changes)

const tapedTransformation = (each: AST.Link["transformation"]): object => {
  if (each._tag !== "Middleware") return changed(each, { decode: tapedGetter(each.decode) })
  // Effect knows a middleware that only encodes by this function.
  if (each.decode === identity) return each
  const decode: typeof each.decode = (effect, options) => through(options, each, () => each.decode(effect, options))
  return changed(each, { decode })
}

const tapedCheck = (check: AST.Check<unknown>): AST.Check<unknown> => {
  if (check._tag === "FilterGroup") return changed(check, { checks: check.checks.map(tapedCheck) })
  const run: typeof check.run = (value, ast, options) => through(options, check, () => check.run(value, ast, options))
  return changed(check, { run })
}

const PARTS = /^(?:encoding|to|types?|rest|elements|typeParameters|parameter|(?:property|index)Signatures)$/

const copies = new WeakMap<object, object>()

const copyOf = (node: unknown): unknown => {
  if (Array.isArray(node)) return node.map(copyOf)
  if (typeof node !== "object" || node === null) return node
  if (copies.has(node)) return copies.get(node)
  const changes: Record<string, unknown> = {}
  for (const [key, part] of Object.entries(node)) {
    if (PARTS.test(key)) changes[key] = copyOf(part)
    else if (key === "thunk") changes[key] = () => copyOf(part())
    else if (key === "transformation") changes[key] = tapedTransformation(part)
    // What a transformation gave may since have been changed by the next one.
    else if (key === "checks" && (node as AST.AST).encoding) changes[key] = part?.map(tapedCheck)
  }
  const copy = changed(node, changes)
  copies.set(node, copy)
  return copy
}

/** The same schema, but that its transformations, and the checks of their results, use the tape. */
export const taped = copyOf as (ast: AST.AST) => AST.AST
