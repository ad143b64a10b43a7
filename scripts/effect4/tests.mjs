// The tests are written for Effect 3. On Effect 4 they get test/v4, which has the old names that they use.
import { existsSync, readFileSync } from "node:fs"
import { basename, dirname, relative } from "node:path"

const replacing = (code, pairs) => pairs.reduce((text, [old, now]) => text.replace(old, now), code)

/** Members of Effect's own objects, which an import cannot rename. */
const MEMBERS = [
  [/\.unsafePoll\(\) ([=!]==) null/g, ".pollUnsafe() $1 undefined"],
  [/\bunsafeCurrentTime(Millis|Nanos)\b/g, "currentTime$1Unsafe"]
]

/** The programs of the type tests must meet Effect 4's own types, so they get its names in place of test/v4. */
const NAMES = [
  [/\btype ConfigError, /g, ""],
  [/\bConfigError\.ConfigError\b/g, "Config.ConfigError"],
  [/\bConfig\.url\b/g, "Config.URL"],
  [/\bConfig\.(duration|number|redacted|string)\b/g, (_, name) => `Config.${name[0].toUpperCase()}${name.slice(1)}`],
  [/\bContext\.Tag\((".*")\)(<.*>)\(\)/g, "Context.Service$2()($1)"],
  [/\bEffect\.Service(<.*\{\s+)effect:([^]*)/g, 'Context.Service$1make:$2import { Context } from "effect"\n'],
  [/\bEffect\.zipRight\b/g, "Effect.andThen"],
  [/\bSchema\.Schema</g, "Schema.Codec<"],
  [/\bSchema\.standardSchemaV1\b/g, "Schema.toStandardSchemaV1"],
  // There is no @effect/schema, and test/v4/programs/sample.ts has the lines on a Schedule's input.
  [/^(\/\/ @ts-expect-error.*\n)?.*\b(Old|recurWhile|whileInput)\b.*\n/gm, ""]
]

/** The twin of a program is kept apart, since all that is in the programs' folder is compiled on Effect 3. */
const convertProgram = (file, code) => {
  const twin = new URL(`../../test/v4/programs/${basename(file)}`, import.meta.url)
  return existsSync(twin) ? readFileSync(twin, "utf8") : replacing(code, NAMES)
}

/** `file` is relative to test/. */
export const redirectImports = (file, code) => {
  if (dirname(file) === "types/programs") return convertProgram(file, code)
  const shim = (name) => `from "./${relative(dirname(file), `v4/${name}.js`)}"`
  return replacing(code, MEMBERS)
    .replace(/from "effect"$/gm, shim("effect"))
    .replaceAll('from "@effect/vitest"', shim("vitest"))
    .replaceAll('from "@effect/platform"', 'from "effect/http"')
}
