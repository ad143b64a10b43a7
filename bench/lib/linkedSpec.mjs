// A spec of Stripe's size and shape: models that hold each other, in cycles, as an id or as the expanded object.
const RESOURCES = 150
const DETAILS = 1100

/** The same numbers in every run. */
const dice = () => {
  let state = 1
  return (sides) => (state = (state * 48271) % 2147483647) % sides
}

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const text = { type: "string", maxLength: 5000 }
const json = (schema) => ({ description: "", content: { "application/json": { schema } } })

export const linkedSpec = () => {
  const roll = dice()
  const scalar = () =>
    [text, { ...text, nullable: true }, { type: "integer" }, { type: "boolean" }, { enum: ["on", "off", "due"] }][
      roll(5)
    ]
  const expandable = () => {
    const at = roll(RESOURCES)
    return { anyOf: [text, ref(`resource${at}`), ...(roll(2) ? [ref(`deleted${at}`)] : [])], nullable: true }
  }
  const fields = (prefix, count, make) => Array.from({ length: count }, (_, at) => [`${prefix}${at}`, make()])
  const model = (entries) => ({
    type: "object",
    properties: Object.fromEntries(entries),
    required: entries.flatMap(([name]) => (/^(id|object|deleted|value\d*[02468])$/.test(name) ? [name] : []))
  })
  const detail = (after) => () => ({ anyOf: [ref(`detail${after + roll(DETAILS - after)}`)], nullable: true })

  const schemas = { error: model([["message", text], ...fields("link", 4, expandable)]) }
  for (let at = 0; at < DETAILS; at++) {
    const inner = at < DETAILS - 100 ? fields("detail", roll(4), detail(at + 1)) : []
    schemas[`detail${at}`] = model([
      ...fields("value", 2 + roll(6), scalar),
      ...inner,
      ...fields("link", roll(2), expandable)
    ])
  }
  const paths = {}
  for (let at = 0; at < RESOURCES; at++) {
    const head = [
      ["id", text],
      ["object", { enum: [`resource${at}`] }]
    ]
    schemas[`deleted${at}`] = model([...head, ["deleted", { enum: [true] }]])
    schemas[`resource${at}`] = model([
      ...head,
      ...fields("value", 20, scalar),
      ...fields("detail", 10, detail(0)),
      ...fields("link", 8, expandable)
    ])
    const operation = (name, schema, more) => ({
      operationId: `${name}${at}`,
      responses: { 200: json(schema), default: json(ref("error")) },
      ...more
    })
    const form = model(fields("field", 12, () => (roll(3) ? scalar() : model(fields("field", 6, scalar)))))
    const requestBody = { content: { "application/x-www-form-urlencoded": { schema: form } } }
    const resource = ref(`resource${at}`)
    paths[`/r${at}`] = {
      get: operation("list", {
        type: "object",
        required: ["data"],
        properties: { data: { type: "array", items: resource } }
      }),
      post: operation("create", resource, { requestBody })
    }
    paths[`/r${at}/{id}`] = {
      parameters: [{ name: "id", in: "path", required: true, schema: text }],
      get: operation("get", { anyOf: [resource, ref(`deleted${at}`)] }),
      post: operation("update", resource, { requestBody })
    }
  }
  return { openapi: "3.0.3", info: { title: "Linked", version: "1" }, paths, components: { schemas } }
}

/** A value with every field, whose links are expanded to `depth`. */
export const sampleOf = (spec, schema, depth) => {
  if (schema.$ref) return sampleOf(spec, spec.components.schemas[schema.$ref.split("/").at(-1)], depth)
  if (schema.anyOf) {
    const [first, expanded = first] = schema.anyOf
    return depth > 0 ? sampleOf(spec, expanded, depth - 1) : first.$ref ? null : "id"
  }
  if (schema.properties) {
    return Object.fromEntries(
      Object.entries(schema.properties).map(([name, each]) => [name, sampleOf(spec, each, depth)])
    )
  }
  return schema.enum?.[0] ?? { string: "text", integer: 1, boolean: true }[schema.type]
}
