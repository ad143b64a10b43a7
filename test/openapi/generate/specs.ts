/** Small specs that hold every construct. The real suite also compiles them. */
export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` })
export const string = { type: "string" }
export const integer = { type: "integer" }
export const object = (properties: object, more: object = {}) => ({
  type: "object",
  properties,
  required: Object.keys(properties),
  ...more
})
export const json = (schema: object) => ({ description: "", content: { "application/json": { schema } } })
const none = { 204: { description: "" } }

export const MODELS = {
  components: {
    schemas: {
      Named: object({ name: { type: "string", minLength: 2, maxLength: 3 } }),
      Both: { allOf: [ref("Named"), object({ age: { type: "integer", minimum: 0 }, name: { pattern: "^a" } })] },
      Overlap: { oneOf: [object({ a: integer }), object({ a: integer, b: string })] },
      Any: { anyOf: [object({ a: integer }), object({ b: string })] },
      Beside: object(
        { id: integer },
        { oneOf: [{ required: ["a"], properties: { a: string } }, object({ b: integer })] }
      ),
      Cat: object({ kind: string, lives: integer }, { required: ["kind"] }),
      Dog: object({ kind: string, bark: string }),
      Pet: {
        oneOf: [ref("Cat"), ref("Dog")],
        discriminator: { propertyName: "kind", mapping: { cat: "Cat", kitten: ref("Cat").$ref } }
      },
      Vehicle: object({ type: string }, { discriminator: { propertyName: "type" } }),
      Car: { allOf: [ref("Vehicle"), object({ doors: integer })] },
      Cart: { allOf: [ref("Vehicle")] },
      Shape: object({ type: string }, { oneOf: [ref("Circle")], discriminator: { propertyName: "type" } }),
      Circle: { allOf: [ref("Shape"), object({ radius: { type: "number", exclusiveMinimum: 0, multipleOf: 0.01 } })] },
      Maybe: { type: ["string", "null"] },
      Colour: { type: "string", enum: ["red", "green"] },
      Lone: { enum: ["on"] },
      Only: { const: "on" },
      Result: { oneOf: [object({ is: { enum: ["ok"] } }), object({ is: { enum: ["bad"] }, why: string })] },
      Fixed: { const: { a: [1] } },
      When: { type: "string", format: "date-time" },
      Day: { type: "string", format: "date" },
      Id: { type: "string", format: "uuid" },
      Bytes: { type: "string", format: "byte" },
      Small: { type: "integer", format: "int32" },
      Tags: { type: "array", items: ref("Named"), uniqueItems: true, maxItems: 2 },
      Pair: { type: "array", prefixItems: [string, { type: ["integer", "null"] }], minItems: 1, items: false },
      Row: { type: "array", prefixItems: [string], items: integer },
      Counts: { type: "object", additionalProperties: integer, minProperties: 1 },
      Mixed: object({ id: string }, { patternProperties: { "^x-": string }, additionalProperties: integer }),
      Empty: { type: "object", additionalProperties: false },
      Tree: object({ at: ref("When"), children: { type: "array", items: ref("Tree") } }),
      Ping: { type: "object", properties: { pong: ref("Pong") } },
      Pong: { type: "object", properties: { ping: ref("Ping") } },
      Chain: { type: "object", properties: { next: { allOf: [ref("Chain"), object({ depth: integer })] } } },
      Value: {
        anyOf: [string, { type: "array", items: ref("Value") }, { type: "object", additionalProperties: ref("Value") }]
      },
      Loop: { oneOf: [ref("Loop"), string] },
      Not: { not: string },
      Strange: { type: "text" },
      Posix: { type: "string", pattern: "\\Aa" }
    }
  }
}

export const OLDER = {
  openapi: "3.0.3",
  components: {
    schemas: {
      Named: object({ name: string }),
      Maybe: { type: "string", nullable: true },
      MaybeNamed: { nullable: true, allOf: [ref("Named")] },
      MaybeColour: { type: "string", nullable: true, enum: ["red"] },
      Positive: { type: "number", minimum: 0, exclusiveMinimum: true },
      Sibling: { ...ref("Maybe"), maxLength: 1 }
    }
  }
}

const body = (content: object) => ({ required: true, content })
const user = { schema: ref("User") }

export const CALLS = {
  servers: [{ url: "https://{region}.shop.test/v1", variables: { region: { default: "eu" } } }],
  paths: {
    "/users/{user-id}": {
      parameters: [{ name: "user-id", in: "path", required: true, schema: string }],
      get: {
        operationId: "users.get",
        tags: ["users"],
        parameters: [
          { name: "since", in: "query", schema: { type: "string", format: "date-time" } },
          { name: "limit", in: "query", schema: { type: "integer", maximum: 9 } },
          { name: "X-Trace", in: "header", schema: string },
          { name: "theme", in: "cookie", schema: string }
        ],
        responses: {
          200: json(ref("User")),
          ...none,
          404: json(ref("Problem")),
          410: { description: "" },
          "4XX": json(string),
          default: json(ref("Problem"))
        }
      },
      put: {
        operationId: "putUser",
        requestBody: body({
          "application/merge-patch+json": user,
          "application/x-www-form-urlencoded": user,
          "application/xml": user
        }),
        responses: none
      }
    },
    "/forms": {
      post: {
        requestBody: body({
          "application/x-www-form-urlencoded": {
            schema: object({
              list: { type: "array", items: string },
              deep: object({ a: integer }),
              plain: object({ a: integer })
            }),
            encoding: { deep: { style: "deepObject" } }
          }
        }),
        responses: none
      }
    },
    "/files": {
      post: {
        operationId: "upload",
        tags: ["files"],
        requestBody: body({
          "multipart/form-data": {
            schema: object({ file: { type: "string", format: "binary" }, about: ref("Problem"), size: integer }),
            encoding: { file: { contentType: "image/png" } }
          }
        }),
        responses: none
      },
      put: {
        operationId: "convert",
        servers: [{ url: "https://files.shop.test" }],
        requestBody: body({ "image/png": {} }),
        responses: { 200: { description: "", content: { "image/webp": {} } } }
      }
    },
    "/chat": {
      post: {
        operationId: "chat",
        responses: {
          200: {
            description: "",
            content: {
              "application/json": { schema: string },
              "text/event-stream": { schema: object({ word: string }) }
            }
          },
          404: json(ref("Problem"))
        }
      }
    }
  },
  components: {
    schemas: {
      User: object({ id: { ...integer, readOnly: true }, name: string, password: { ...string, writeOnly: true } }),
      Problem: object({ detail: string })
    },
    securitySchemes: {
      token: { type: "http", scheme: "Bearer" },
      basic: { type: "http", scheme: "basic" },
      api_key: { type: "apiKey", in: "query", name: "key" },
      session: { type: "apiKey", in: "cookie", name: "sid" },
      login: { type: "oauth2", flows: { clientCredentials: { tokenUrl: "/token", scopes: {} } } }
    }
  }
}

export const HOSTILE_TEXT =
  "*/ globalThis.escaped = true /* \"'`${globalThis.escaped = true}\\\n\r\u2028\u202e // @ts-nocheck"
const get = (operationId?: string) => ({ get: { operationId, summary: HOSTILE_TEXT, responses: none } })

export const AWKWARD = JSON.parse(
  JSON.stringify({
    info: { title: "Error", description: HOSTILE_TEXT },
    paths: {
      "/a": get("list_pets"),
      "/b": get("listPets"),
      "/c": get("listPets"),
      "/d": get("then"),
      "/e": get("获取用户"),
      "/f": get("2fa"),
      "/g": get("???"),
      "/h/{id}": get(),
      [`/i/${HOSTILE_TEXT.replace(/[{}]/g, "")}`]: get("__proto__"),
      "/j": get("delete")
    },
    components: {
      schemas: {
        pet_tag: string,
        PetTag: integer,
        Schema: string,
        Date: { type: "string", format: "date-time" },
        class: string,
        "3d": string,
        "a/b~c": string,
        Größe: ref("a~1b~0c"),
        Text: object(
          {
            [HOSTILE_TEXT]: { enum: [HOSTILE_TEXT], description: HOSTILE_TEXT, default: HOSTILE_TEXT },
            constructor: string,
            "": string
          },
          { description: HOSTILE_TEXT }
        )
      },
      securitySchemes: {
        [HOSTILE_TEXT]: { type: "apiKey", in: "query", name: HOSTILE_TEXT, description: HOSTILE_TEXT }
      }
    }
  })
)
