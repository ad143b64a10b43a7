import { expect, it } from "vitest"
import { TerminalBody } from "../../src/cli/show/TerminalBody.js"

/** What a terminal is sent for this body, which must not depend on how it is cut into chunks. */
const shown = (type: string, body: string | Buffer) => {
  const bytes = Buffer.from(body)
  const [whole, byByte] = [[bytes], [...bytes].map((byte) => Uint8Array.of(byte))].map((chunks) => {
    const view = new TerminalBody(type, (_, text) => text)
    return chunks.map((chunk) => view.push(chunk)).join("") + view.end()
  })
  expect(byByte).toBe(whole)
  return whole
}

it("lays out JSON with its digits, escapes and repeated keys", () =>
  expect(shown("application/json", '{"a" :12345678901234567890.10,"a":[ ],"b:":["\\"}:",1e400]}')).toBe(
    '{\n  "a": 12345678901234567890.10,\n  "a": [],\n  "b:": [\n    "\\"}:",\n    1e400\n  ]\n}\n'
  ))

it("lays out each value of a stream when it is whole", () => {
  expect(new TerminalBody("application/x-ndjson", (_, text) => text).push(Buffer.from("[1]\n[2"))).toBe("[\n  1\n]\n")
  expect(shown("application/x-ndjson", "[]\n{}\n")).toBe("[]\n{}\n")
})

it.each(["Bad  Gateway", '{"a": 1', "{a: 1} b", '"a"', "12"])("shows %s as it came, though it is called JSON", (text) =>
  expect(shown("application/json", text)).toBe(`${text}\n`)
)

it("escapes what a terminal would obey", () => {
  expect(shown("text/plain", "a\x1b[2J\x9b\rb\r\n\té\u202e")).toBe("a\\u001b[2J\\u009b\\u000db\n\té\\u202e\n")
  expect(shown("application/json", '["\x9b"]')).toBe('[\n  "\\u009b"\n]\n')
})

it("decodes by the charset", () => expect(shown("text/plain; charset=iso-8859-1", Buffer.of(0xe9))).toBe("é\n"))
