import { describe, expect, it } from "@effect/vitest"
import { BigDecimal, Effect, FastCheck as fc, Schema } from "effect"
import { Body, Http, LosslessJson } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked } from "../support/mock.js"

const { codecs, parse, stringify, Integer, Decimal, Rounded } = LosslessJson
const TEXT = '{"id":9007199254740993,"small":1,"price":12345678901234567890.1}'
const Order = Schema.Struct({ id: Integer, small: Integer, price: Decimal })
const routes = {
  "POST /": Reply.text(TEXT, { headers: { "content-type": "application/vnd.api+json" } }),
  "GET /": Reply.text(TEXT, { status: 409 })
}

describe("LosslessJson", () => {
  it.effect("keeps every digit through schema, json, errors and bodies", () =>
    Effect.gen(function* () {
      const order = yield* Http.post("/", { json: [2n ** 64n], schema: Order })
      expect([order.id, order.small]).toEqual([9007199254740993n, 1n])
      const response = yield* Http.post("/", { json: Body.encode(Order, order) })
      expect((yield* response.json).id).toBe(order.id)
      const bodies = (yield* MockTransport.requests).map(({ body }) => Buffer.from(body).toString())
      expect(bodies).toEqual(["[18446744073709551616]", TEXT])
      expect(stringify(yield* Effect.flip(Http.get("/", { errors: { 409: Order } })))).toBe(TEXT)
    }).pipe(mocked(routes, { codecs }))
  )

  it.effect("refuses an integer that plain JSON has rounded", () =>
    Effect.gen(function* () {
      expect((yield* Effect.flip(Http.post("/", { schema: Order }))).message).toContain("LosslessJson.codecs")
    }).pipe(mocked(routes))
  )

  it("gives a number wherever that loses nothing", () => {
    expect(parse("[1.10,-0,1e21,9007199254740991,-9007199254740992]")).toEqual([
      1.1,
      -0,
      1e21,
      2 ** 53 - 1,
      -(2n ** 53n)
    ])
    expect(stringify(parse("[0.10000000000000001,-1e-400,1e1000]"))).toBe(
      `[0.10000000000000001,-0.${"0".repeat(399)}1,1e1000]`
    )
    expect(Schema.decodeSync(Rounded)(parse("0.10000000000000001"))).toBe(0.1)
    expect(Schema.decodeSync(Integer)(parse("9007199254740993.0"))).toBe(9007199254740993n)
    expect(() => Schema.decodeSync(Integer)(1.5)).toThrow("an integer")
    expect(stringify([BigDecimal.make(150n, 2), new Date(0), undefined])).toBe('[1.50,"1970-01-01T00:00:00.000Z",null]')
  })

  it("keeps __proto__ as data, and allows a key to repeat only its value", () => {
    const value = parse('{"__proto__":{"admin":true},"a":[1],"a":[1.0]}')
    expect(value.admin).toBeUndefined()
    expect(stringify(value)).toBe('{"__proto__":{"admin":true},"a":[1]}')
    expect(() => parse('{"a":1,"\\u0061":2}')).toThrow('"a" at position 7 is repeated')
  })

  it("refuses what passes its limits, or would be lost", () => {
    const nested = (depth) => "[".repeat(depth) + "]".repeat(depth)
    expect(stringify(parse(nested(1000)))).toBe(nested(1000))
    expect(() => parse(nested(1001))).toThrow("1000 deep")
    expect(() => stringify([parse(nested(1000))])).toThrow("1000 deep")
    for (const number of ["1e999999999", "9".repeat(1001)]) expect(() => parse(number)).toThrow("1000 digits")
    expect(() => stringify({ a: [NaN] })).toThrow("NaN at a[0]")
  })

  it.each([
    ["```json\n1\n```", "Markdown fence"],
    ["// note\n1", "a comment"],
    ["[NaN]", "NaN or Infinity"],
    ["Not Found", /^not valid JSON$/]
  ])("names the slip in %j", (text, cause) => expect(() => parse(text)).toThrow(cause))

  it("agrees with JSON on random documents, whole or cut", () => {
    const property = fc.property(fc.jsonValue(), fc.nat(), (value, cut) => {
      const text = JSON.stringify(value, null, 1)
      expect(JSON.parse(stringify(parse(text)))).toEqual(JSON.parse(text))
      if (/^[[{"]/.test(text)) expect(() => parse(text.slice(0, cut % text.length))).toThrow(/JSON/)
    })
    fc.assert(property, { seed: 1, numRuns: 200 })
  })
})
