import { execFile } from "node:child_process"
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { Ajv2020 } from "ajv/dist/2020.js"
import addFormats from "ajv-formats"
import { Effect, Either, Schema } from "effect"
import { loadSpec } from "effect-courier/openapi"
import ts from "typescript"
import { expect, it } from "vitest"
import { generateSplit } from "../../src/openapi/generate/split.js"
import { OPERATIONS as MORE_CALLS } from "../openapi/generate/operationSpecs.js"
import { KEYWORDS } from "../openapi/generate/keywordSpecs.js"
import { AWKWARD, CALLS, MODELS, OLDER } from "../openapi/generate/specs.js"
import { onEffect4, VECTORS } from "../support/edition.js"
import { generate, moduleFolder, ROOT, specOf } from "../support/generated.js"
import { firstIssue } from "./support/issues.js"
import { describeVectors } from "./support/vectors.js"

const SLOW = 400_000
const OPERATIONS = {
  "adyen-transfers": 12,
  discord: 242,
  museum: 8,
  "ory-kratos": 60,
  petstore: 19,
  "twilio-verify": 57
}
const SAMPLES = Object.keys(OPERATIONS)

const sample = (name: string) => {
  const folder = join(VECTORS, "openapi", name)
  return Effect.runPromise(
    loadSpec(
      join(
        folder,
        readdirSync(folder).find((file) => file.startsWith("openapi."))!
      )
    )
  )
}

const hasAny = (node: ts.Node): boolean =>
  node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny) === true

const tsc = (cwd: string, ...args: Array<string>) =>
  new Promise<string>((resolve) =>
    execFile(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...args], { cwd }, (error, stdout) =>
      resolve(stdout || (error?.message ?? ""))
    )
  )

// The last line shows that the check can fail.
const PROGRAM = `import { Config, type ConfigError, Effect, Layer, type Stream } from 'effect'
import type { CallError, OpenApiRuntime as Api } from "effect-courier"
import { type Problem, Shop, type ShopService, type User, type UsersGetError } from "./calls.js"
import type { MuseumService } from "./museum.js"
declare const shop: ShopService
declare const museum: MuseumService
museum.getMuseumHours()
const path = { "user-id": "1" }
export const user: Effect.Effect<User | void, UsersGetError | CallError> = shop.usersGet({ path })
export const status: Effect.Effect<number, unknown> = Effect.map(shop.usersGet({ path }, { response: true }), (r) => r.status)
export const detail: Effect.Effect<string, CallError> = Effect.catchTag(shop.chat(), "NotFound", (e) => Effect.succeed(e.body.detail))
export const words: Stream.Stream<{ data: { word: string } }, CallError | Api.StatusError<"NotFound", Problem>> = shop.chatStream()
export const plain: Layer.Layer<Shop> = Layer.provide(Shop.Default, Shop.credentials.basic({ username: "a", password: "b" }))
export const configured: Layer.Layer<never, ConfigError.ConfigError> = Shop.credentials.token({ token: Config.redacted("T") })
shop.putUser({ path, json: { name: "a", password: "b" } })
// @ts-expect-error
shop.putUser({ path, json: { id: 1, name: "a", password: "b" } })
// @ts-expect-error
shop.putUser({ path, json: { name: "a", password: "b" }, form: { name: "a", password: "b" } })
// @ts-expect-error
shop.putUser({ path })
// @ts-expect-error
shop.usersGet()
export const wrong: Effect.Effect<User | void, CallError> = shop.usersGet({ path })
`

const inEffect4 = (program: string) =>
  program.replace("type ConfigError, ", "").replace("ConfigError.", "Config.").replace(".redacted", ".Redacted")

const escape = (key: string) => key.replaceAll("~", "~0").replaceAll("/", "~1")

/** Every example with the schema that it stands beside, or in. */
const examplesOf = (document) => {
  const follow = (value) =>
    value?.$ref
      ? value.$ref
          .split("/")
          .slice(1)
          .reduce((at, key) => at[key], document)
      : value
  const found: Array<{ place: string; schema: string; value: unknown }> = []
  const visit = (node, at: string, isSchema: boolean, isMap: boolean) => {
    if (typeof node !== "object" || node === null) return
    const schema = isMap ? undefined : isSchema ? at : node.schema && `${at}/schema`
    if (schema && node.example !== undefined) found.push({ place: `${at}/example`, schema, value: node.example })
    for (const [name, example] of Object.entries((schema && node.examples) || {})) {
      found.push({ place: `${at}/examples/${name}`, schema, value: isSchema ? example : follow(example).value })
    }
    for (const [key, value] of Object.entries(node)) {
      if (!isMap && /^(?:examples?|default$|enum|const|x-)/.test(key) && (isSchema || key !== "default")) continue
      const opensMap = !isMap && (key === "properties" || key === "schemas")
      visit(value, `${at}/${escape(key)}`, isSchema || key === "schema" || opensMap, opensMap)
    }
  }
  visit(document, "#", false, false)
  return found
}

/** Ajv takes 3.0's `nullable` only beside a `type`, and not for an enum. */
const forAjv = (document) =>
  JSON.parse(JSON.stringify(document), (_, node) => {
    if (typeof node?.nullable !== "boolean") return node
    if (node.nullable && node.enum) node.enum.push(null)
    if (node.type === undefined) delete node.nullable
    return node
  })

describeVectors("openapi", () => {
  const { folder, load } = moduleFolder()

  it.each(SAMPLES)("%s loads, with every operation and no any", { timeout: SLOW }, async (name) => {
    const spec = await sample(name)
    const { code } = generate(spec, { name: "Sample" })
    expect(generate(spec, { name: "Sample" }).code === code).toBe(true)
    expect(hasAny(ts.createSourceFile("sample.ts", code, ts.ScriptTarget.Latest))).toBe(false)
    expect(Object.keys((await load(code)).Sample.make({}))).toHaveLength(OPERATIONS[name])
  })

  it.each(SAMPLES)(
    "%s's examples decode, unless Ajv too finds that they break their schema",
    { timeout: SLOW },
    async (name) => {
      const { document } = await sample(name)
      const examples = examplesOf(document)
      const probes = Object.fromEntries(examples.map(({ schema }, at) => [`Probe${at}`, { $ref: schema }]))
      const schemas = { ...document.components.schemas, ...probes }
      const module = await load(generate(specOf({ ...document, components: { ...document.components, schemas } })).code)
      const ajv = addFormats(new Ajv2020({ strict: false, validateSchema: false, logger: false })).addSchema(
        forAjv(document),
        "spec"
      )
      const refused = examples.flatMap(({ place, schema, value }, at) => {
        const outcome = Schema.decodeUnknownEither(module[`Probe${at}`])(value)
        if (Either.isRight(outcome)) return []
        const { path, message } = firstIssue(outcome.left)
        const line = `${place} at /${path.join("/")}: ${message.split(", actual")[0]}`
        expect.soft(ajv.validate({ $ref: `spec${encodeURI(schema)}` }, value), line).toBe(false)
        return [line]
      })
      expect({ examples: examples.length, refused }).toMatchSnapshot()
    }
  )

  it(
    "compiles the samples, and specs with every construct, against the package's declarations",
    { timeout: SLOW },
    async () => {
      const app = join(folder, "app")
      const installed = join(app, "node_modules/effect-courier")
      mkdirSync(installed, { recursive: true })
      cpSync(join(ROOT, "package.json"), join(installed, "package.json"))
      expect(await tsc(ROOT, "--noCheck", "--emitDeclarationOnly", "--outDir", join(installed, "dist"))).toBe("")

      const write = (name: string, text: string) => writeFileSync(join(app, name), text)
      for (const name of SAMPLES)
        write(`${name}.ts`, generate(await sample(name), { name: name === "museum" ? "Museum" : undefined }).code)
      for (const [name, document] of Object.entries({
        calls: CALLS,
        models: MODELS,
        older: OLDER,
        awkward: AWKWARD,
        empty: {}
      })) {
        write(`${name}.ts`, generate(specOf(document)).code)
      }
      write("operations.ts", generate(specOf(MORE_CALLS), { name: "Api" }).code)
      for (const spec of [specOf(AWKWARD), specOf(CALLS), await sample("ory-kratos")])
        for (const [file, code] of generateSplit(spec, {}).files) write(file, code)
      const fixture = (path: string) => readFileSync(join(ROOT, "test/fixtures", `${path}.ts.txt`), "utf8")
      write("usingOperations.ts", fixture("usingOperations"))
      for (const name of onEffect4("0.1.0 wrote modules for Effect 3 only") ? [] : ["calls", "models"])
        write(`released-${name}.ts`, fixture(`generated-0.1.0/${name}`))
      write("tolerant.ts", generate(specOf(MODELS), { tolerantEnums: true }).code)
      write("keywords.ts", generate(specOf(KEYWORDS)).code)
      write("bigints.ts", generate(specOf(KEYWORDS), { strict: true, formats: { integer: "bigint" } }).code)
      write("program.ts", onEffect4("Config has other names") ? inEffect4(PROGRAM) : PROGRAM)
      write("package.json", '{ "type": "module" }')
      const strict = {
        strict: true,
        exactOptionalPropertyTypes: true,
        noUnusedLocals: true,
        noUnusedParameters: true,
        noImplicitOverride: true
      }
      const output = {
        declaration: true,
        noEmit: true,
        verbatimModuleSyntax: true,
        module: "NodeNext",
        target: "ES2022"
      }
      write(
        "tsconfig.json",
        JSON.stringify({ compilerOptions: { ...strict, ...output, skipLibCheck: true, types: ["node"] } })
      )
      const errors = (await tsc(app)).split("\n").filter((line) => /^\S/.test(line))
      expect(errors).toEqual([expect.stringContaining(`program.ts(${PROGRAM.split("\n").length - 1},`)])
    }
  )
})
