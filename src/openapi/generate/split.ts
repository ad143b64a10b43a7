/** Lays a client out as a module for each tag, so that a program pays only for the tags that it imports. */
import type { Spec } from "../Spec.js"
import { type Declaration, literal, namesIn, object } from "./code.js"
import { type Endpoint, tagsOf } from "./endpoints.js"
import { type Draft, draftOf } from "./generate.js"
import { Names, pascal } from "./names.js"
import { GenerateError, type GenerateOptions, type GenerateWarning } from "./options.js"
import { digestOf, writeService } from "./service.js"

export interface Split {
  /** The text of each module, by its file's name. */
  readonly files: ReadonlyMap<string, string>
  /** The first line of a file of this client that has this name. No copy of one, and no other client's, has it. */
  readonly headerOf: (file: string) => string
  readonly warnings: ReadonlyArray<GenerateWarning>
}

interface Module {
  /** Without its extension. */
  readonly file: string
  readonly code: Array<string>
  /** Those whose models it exports too. */
  readonly shares: Set<Module>
}

/** Two of these, in any script, are within a file name's 255 bytes. */
const MAX_NAME = 36

/** Its first tag that was asked for, or else the first word of its path that says something, as Stripe has no tags. */
const groupOf = (endpoint: Endpoint, wanted: ReadonlyArray<string> = []): string => {
  const tags = tagsOf(endpoint)
  const word = endpoint.path.split("/").find((segment) => !/^(?:api|v?\d.*|\{.*|)$/is.test(segment))
  return tags.find((tag) => wanted.includes(tag)) ?? tags[0] ?? word ?? ""
}

const groupBy = <Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Array<Item>> => {
  const groups = new Map<string, Array<Item>>()
  for (const item of items) {
    const key = keyOf(item)
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item])
  }
  return groups
}

const codeOf = (methods: Draft["methods"]): string =>
  methods
    .flatMap(({ declarations, members, implementations }) => [...declarations, ...members, ...implementations])
    .join("\n")

/** For each model, the places in `users` of the code that needs it, however indirectly. */
const usersOf = (models: ReadonlyArray<Declaration>, users: ReadonlyArray<string>): Map<string, Array<number>> => {
  const needs = new Map(models.map(({ name, code }) => [name, namesIn(code)]))
  const found = new Map(models.map(({ name }) => [name, [] as Array<number>]))
  for (const [at, code] of users.entries()) {
    const reached = namesIn(code)
    for (const name of reached) {
      found.get(name)?.push(at)
      for (const needed of needs.get(name) ?? []) reached.add(needed)
    }
  }
  return found
}

const PACKAGES = {
  effect: { Context: "Context", Effect: "Effect", Layer: "Layer", Schema: "Schema" },
  "effect-courier": { Client: "type Client", Courier: "Courier", Http: "Http", Api: "OpenApiRuntime as Api" }
}

const importsOf = (module: Module, homes: ReadonlyMap<string, Module>): Array<string> => {
  const used = namesIn(module.code.join("\n"))
  const from = ({ file }: Module): string => `./${file}.js`
  const models = groupBy([...used].sort(), (name) => from(homes.get(name) ?? module))
  models.delete(from(module))
  const packages = Object.entries(PACKAGES).map(
    ([source, names]) => [source, Object.entries(names).flatMap(([name, as]) => (used.has(name) ? [as] : []))] as const
  )
  return [
    ...[...packages, ...models]
      .filter(([, names]) => names.length > 0)
      .map(([source, names]) => `import ${object(names)} from ${literal(source)}`),
    ...[...module.shares].map((shared) => `export * from ${literal(from(shared))}`)
  ]
}

/**
 * Models that the same tags need share a module, so each is written once, and a tag imports none that it does not
 * need. What a model needs has all its users and perhaps more, so the imports make no cycle.
 */
export const generateSplit = (spec: Spec, options: GenerateOptions): Split => {
  const { reader, names, models, methods, name: service } = draftOf(spec, options)
  const client = options.name ?? service
  if (methods.length === 0) throw new GenerateError("Option", "The spec has no operations to split.")

  // Some file systems take names that differ in case for one.
  const files = new Names(new Set(), "")
  const modules: Array<Module> = []
  const moduleFor = (suffix: string): Module => {
    const file = client.slice(0, MAX_NAME) + suffix.slice(0, MAX_NAME)
    const number = files.claim(file.toLowerCase()).slice(file.toLowerCase().length)
    const module: Module = { file: file + number, code: [], shares: new Set() }
    modules.push(module)
    return module
  }

  const tags = [...groupBy(methods, ({ endpoint }) => groupOf(endpoint, options.tags))].map(([tag, own]) => {
    const suffix = pascal(`x ${tag}`, "").slice(1) || "Default"
    return { own, name: names.claim(client + suffix), module: moduleFor(suffix), digests: [] as Array<string> }
  })
  const users = usersOf(
    models,
    tags.map(({ own }) => codeOf(own))
  )
  const homes = new Map<string, Module>()
  for (const group of groupBy(models, ({ name }) => String(users.get(name))).values()) {
    const [first = ""] = group.map(({ name }) => name).sort()
    const owners = (users.get(first) ?? []).flatMap((at) => tags[at] ?? [])
    const only = owners.length === 1 ? owners[0] : undefined
    const home = only?.module ?? moduleFor(owners.length === 0 ? ".models" : `.shared.${first}`)
    for (const { name, code } of group) {
      homes.set(name, home)
      home.code.push(code)
    }
    const digest = digestOf(home.code)
    for (const { module, digests } of owners) {
      digests.push(digest)
      if (module !== home) module.shares.add(home)
    }
  }
  for (const { own, name, module, digests } of tags) {
    const declarations = own.flatMap((method) => method.declarations)
    const shape = names.claim(`${name}Service`)
    module.code.push(...declarations, ...writeService(reader, name, shape, own, [...digests, ...declarations]))
  }

  const headerOf = (file: string): string =>
    `// ${file}, written by \`courier gen --split\` for ${client}. Change the spec and run it again, as edits here are lost.`
  const texts = modules.map((module) => {
    const file = `${module.file}.ts`
    const head = [headerOf(file), ...importsOf(module, homes)].join("\n")
    return [file, `${[head, ...module.code].join("\n\n")}\n`] as const
  })
  return { files: new Map(texts), headerOf, warnings: reader.warnings }
}
