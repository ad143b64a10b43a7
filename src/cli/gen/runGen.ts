import * as Effect from "effect/Effect"
import { isObject, listOr, objectOr } from "../../openapi/document.js"
import { generate } from "../../openapi/generate/generate.js"
import { GenerateError, type GenerateOptions } from "../../openapi/generate/options.js"
import { generateSplit } from "../../openapi/generate/split.js"
import type { Spec } from "../../openapi/Spec.js"
import type { Action } from "../frame/command.js"
import { Failure, fileError, usageError } from "../frame/exit.js"
import { note, stdout, warn } from "../frame/output.js"
import { withWholeSink } from "../frame/sink.js"
import { type LoadFlags, loadFor } from "./loadFor.js"
import { isSameFile, readOutput } from "./outputFile.js"
import { writeFolder } from "./outputFolder.js"

export interface GenFlags extends LoadFlags {
  readonly out: string | undefined
  readonly check: boolean
  readonly split: boolean
  readonly tags: ReadonlyArray<string>
  readonly operations: ReadonlyArray<string>
  readonly name: string | undefined
  readonly tolerantEnums: boolean
  readonly strict: boolean
  readonly format: ReadonlyArray<readonly [format: string, as: NonNullable<GenerateOptions["formats"]>[string]]>
}

/** Splits at commas, but for a word that is itself a name in the spec, such as the tag `Orders, returns`. */
const namesIn = (words: ReadonlyArray<string>, spec: Spec): ReadonlyArray<string> | undefined => {
  if (words.length === 0) return undefined
  const known = new Set(
    Object.entries(objectOr(spec.document.paths)).flatMap(([path, item]) =>
      Object.entries(objectOr(item)).flatMap(([method, operation]) =>
        isObject(operation) ? [`${method.toUpperCase()} ${path}`, operation.operationId, ...listOr(operation.tags)] : []
      )
    )
  )
  return words.flatMap((word) => (known.has(word) ? [word] : word.split(",").map((name) => name.trim())))
}

const generated = <A>(write: () => A): Effect.Effect<A, Failure> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(write())
    } catch (error) {
      if (!(error instanceof GenerateError)) return Effect.die(error)
      return Effect.fail(new Failure({ exit: error.reason === "Option" ? "usage" : "file", message: error.message }))
    }
  })

const staleness = (old: string | undefined, code: string): string => {
  if (old === undefined) return "does not exist"
  let same = 0
  while (same < code.length && old[same] === code[same]) same++
  return `is out of date, from line ${String(code.slice(0, same).split("\n").length)}`
}

export const runGen = (source: string, flags: GenFlags): Action =>
  Effect.gen(function* () {
    const { out = "-", name, tolerantEnums } = flags
    if (/\.(json|ya?ml)$/i.test(out) || (yield* Effect.promise(() => isSameFile(source, out)))) {
      return yield* usageError(`--out names the TypeScript module to write, and ${out} may be a spec`)
    }
    const { spec, warnings: missed } = yield* loadFor(source, flags)
    for (const warning of missed) yield* warn(warning)
    const [tags, operations] = [namesIn(flags.tags, spec), namesIn(flags.operations, spec)]
    const options = {
      name,
      tolerantEnums,
      strict: flags.strict,
      formats: Object.fromEntries(flags.format),
      tags,
      operations
    }
    const result = yield* generated(() => (flags.split ? generateSplit(spec, options) : generate(spec, options)))
    for (const { place, message } of result.warnings) yield* warn(`${place}: ${message}`)
    if ("files" in result) return yield* writeFolder(out, result, flags.check)
    const { code, warnings } = result
    if (out === "-") return yield* stdout.write(code)

    const old = yield* Effect.tryPromise({
      try: () => readOutput(out),
      catch: (error) => fileError(`read ${out}`, error)
    })
    // Left untouched, so that no watcher or build starts again.
    if (old === code) return yield* note(`${out} is up to date`)
    if (flags.check) {
      return yield* new Failure({
        exit: "check",
        message: `${out} ${staleness(old, code)}: run this again without --check`
      })
    }
    yield* withWholeSink(out, (sink) => sink.write(code))
    const total = missed.length + warnings.length
    const count = total === 1 ? "1 warning" : `${String(total)} warnings`
    return yield* note(`wrote ${out}${total === 0 ? "" : `, with ${count}`}`)
  })
