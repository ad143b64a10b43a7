/** Writes a service: its interface, and the class that is its tag and has its layers. */
import { sha256 } from "@noble/hashes/sha2"
import { bytesToHex } from "@noble/hashes/utils"
import { block, comment, indent, literal, object } from "./code.js"
import { tag } from "./dialect.js"
import type { WrittenMethod } from "./methods.js"
import { child, type Reader, text } from "./Reader.js"
import { writeSecurity } from "./security.js"
import { basePathOf, serversOf } from "./servers.js"

export const digestOf = (texts: ReadonlyArray<string>): string => bytesToHex(sha256(texts.join("\n"))).slice(0, 12)

/** `declarations` are what it uses, or digests of that. */
export const writeService = (
  reader: Reader,
  name: string,
  shape: string,
  methods: ReadonlyArray<WrittenMethod>,
  declarations: ReadonlyArray<string>
): Array<string> => {
  const info = child(reader.root, "info")
  const servers = serversOf(reader.root)
  const [baseUrl] = servers
  const basePath = basePathOf(reader)
  const implementations = methods.flatMap((method) => method.implementations)
  const statics = [
    `/** The service on the \`Http\` that it is given. That client, or \`options\`, must have a \`baseUrl\`. */
static layer(options: Api.LayerOptions = {}): Layer.Layer<${name}, never, Http> {
  return Layer.effect(
    ${name},
    Effect.map(Http.with(options), (http) => ${name}.make(http))
  )
}`,
    ...(baseUrl === undefined
      ? []
      : [
          `static readonly servers = ${literal(servers)} as const`,
          `static readonly baseUrl = ${literal(baseUrl)}`,
          `/** The service on a client of its own, for \`baseUrl\`. */
static readonly Default: Layer.Layer<${name}> = Layer.provide(
  ${name}.layer(),
  Courier.layer({ baseUrl: ${name}.baseUrl })
)`
        ]),
    ...(basePath === undefined
      ? []
      : [`/** What a \`baseUrl\` must end in. */\nstatic readonly basePath = ${literal(basePath)}`]),
    ...writeSecurity(reader, baseUrl),
    `static make(${implementations.length === 0 ? "_http" : "http"}: Client): ${shape} {\n${indent(`return ${object(implementations)}`)}\n}`
  ]
  // A Context tells services apart by this text alone, and many specs are called "API".
  const id = `${name}/${digestOf([text(info, "description") ?? "", ...declarations, ...statics])}`
  return [
    `export interface ${shape} ${block(methods.flatMap((method) => method.members))}`,
    `${comment([text(info, "title"), text(info, "description")])}export class ${name} extends ${tag(literal(id), name, shape)} ${block([statics.join("\n\n")])}`
  ]
}
