import * as Effect from "effect/Effect"
import { command } from "./frame/command.js"
import { usageError } from "./frame/exit.js"
import { list, type Reader, text, toggle, value } from "./frame/flag.js"
import { filled, loadFlags } from "./gen/loadFlags.js"

const override: Reader<readonly [format: string, as: "string" | "bigint" | "number"]> = (word) => {
  const [, format = "", as] = /^([^=]+)=(.*)$/.exec(word) ?? []
  if (as === "string" || as === "bigint" || as === "number") return [format, as]
  throw new Error("must be a format and then =string, =bigint or =number, as in int64=bigint")
}

export const gen = command({
  name: "gen",
  usage: "gen SPEC --out FILE",
  summary: "Write a typed client from an OpenAPI spec",
  flags: {
    out: value("FILE", filled, "The module to write. Default: standard output", "o"),
    check: toggle("Write nothing; exit with 1 if the file is stale"),
    split: toggle("Write a module for each tag, into the folder --out"),
    tags: list("A,B", filled, "Only the operations with these tags"),
    operations: list("A,B", filled, 'Only these operations, by id or as "GET /path"'),
    name: value("NAME", text, "The service's name. Default: the spec's title"),
    tolerantEnums: toggle("Accept enum values that the server adds later"),
    strict: toggle("Refuse a null that the spec does not allow"),
    format: list("FORMAT=TYPE", override, "Read a format as a string, bigint or number"),
    ...loadFlags
  },
  operands: "files",
  headings: { out: "Module", overlay: "Spec", header: "Fetching" },
  examples: [
    "courier gen openapi.yaml --out src/Api.ts",
    "courier gen openapi.yaml --out src/Pets.ts --tags pet,store",
    "courier gen openapi.yaml --out src/Api.ts --check"
  ],
  run: (flags, operands) => {
    const [spec] = operands
    if (spec === undefined || spec === "")
      return Effect.fail(usageError("gen needs a SPEC: a file, a URL or - for standard input"))
    if (operands.length > 1) return Effect.fail(usageError(`gen takes one SPEC, not ${String(operands.length)}`))
    if (flags.split && /^-$|\.[cm]?ts$/.test(flags.out ?? "-"))
      return Effect.fail(usageError("--split needs --out FOLDER"))
    if (flags.check && (flags.out ?? "-") === "-") return Effect.fail(usageError("--check needs --out FILE"))
    return Effect.flatMap(
      Effect.promise(() => import("./gen/runGen.js")),
      ({ runGen }) => runGen(spec, flags)
    )
  }
})
