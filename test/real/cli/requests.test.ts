import { createHmac } from "node:crypto"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { vi } from "vitest"
import { courier } from "../../support/cli.js"
import { recordingServer } from "../../support/cliServer.js"
import { temporaryDirectory } from "../../support/files.js"

vi.setConfig({ testTimeout: 90_000 })

/** Runs the command beside `a b.txt`, and gives the one request that came. */
const sent = (words: Array<string>, options: { stdin?: string; env?: Record<string, string> } = {}) =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer()
    const cwd = yield* temporaryDirectory
    writeFileSync(join(cwd, "a b.txt"), "é 1\r\n")
    expect(yield* courier([...words, url], { cwd, ...options })).toMatchObject({ code: 0, stdout: "ok", stderr: "" })
    expect(seen).toHaveLength(1)
    return { ...seen[0], origin: url, text: seen[0].body.toString() }
  })

it.scopedLive("joins the data flags in the order typed", () =>
  Effect.gen(function* () {
    const data = ["--data-raw", "@x", "-d", "@a b.txt", "--data-urlencode", "q@a b.txt", "--data-binary", "@a b.txt"]
    expect(yield* sent([...data, "-d", "--help", "-H", "Accept:", "-H", "X-Empty;", "-Aé", "-ba=1", "-bb=2"])).toEqual(
      expect.objectContaining({
        method: "POST",
        text: "@x&é 1&q=%C3%A9+1%0D%0A&é 1\r\n&--help",
        headers: {
          ...{ host: expect.any(String), connection: "keep-alive", "accept-encoding": expect.any(String) },
          ...{ "content-type": "application/x-www-form-urlencoded", "content-length": "38" },
          ...{ "x-empty": "", "user-agent": "Ã©", cookie: "a=1; b=2" }
        }
      })
    )
  })
)

it.scopedLive("sends JSON as it is, with a token from a file", () =>
  Effect.gen(function* () {
    const request = yield* sent(["patch", "--json", "[1.10]", "--bearer", "@-"], { stdin: "t0ken\n" })
    expect(request).toMatchObject({
      ...{ method: "PATCH", text: "[1.10]" },
      headers: { "content-type": "application/json", authorization: "Bearer t0ken" }
    })
  })
)

it.scopedLive("sends multipart", () =>
  Effect.gen(function* () {
    const fields = ["-Fa=1;2", "-F", "f=@a b.txt", "-F", "g=@-;type=a/b;filename=c", "--form-string", "s=@x"]
    const { body, headers } = yield* sent([...fields, "-F", "t=<a b.txt"], { stdin: "in" })
    const form = yield* Effect.promise(() => new Response(body, { headers: headers as never }).formData())
    expect(Object.fromEntries(form)).toMatchObject({
      ...{ a: "1;2", s: "@x", t: "é 1\r\n" },
      ...{ f: { name: "a b.txt", type: "text/plain", size: 6 }, g: { name: "c", type: "a/b", size: 2 } }
    })
  })
)

it.scopedLive("uploads standard input, and puts data in the query with -G", () =>
  Effect.gen(function* () {
    const request = yield* sent(["-T-", "-Gd", "a=1", "-u", "ada:p:w"], { stdin: "in" })
    expect(request).toMatchObject({
      ...{ method: "PUT", url: "/?a=1", text: "in" },
      headers: { authorization: `Basic ${btoa("ada:p:w")}` }
    })
  })
)

it.scopedLive("signs with HMAC and for AWS", () =>
  Effect.gen(function* () {
    const { headers, origin } = yield* sent(["--hmac", "secret"])
    const text = `GET\n${origin}/\n${headers["x-timestamp"]}`
    expect(headers["x-signature"]).toBe(createHmac("sha256", "secret").update(text).digest("hex"))
    const env = { AWS_ACCESS_KEY_ID: "KEY", AWS_SECRET_ACCESS_KEY: "secret" }
    const signed = yield* sent(["--aws-sigv4", "aws:amz:eu-west-1:s3", "-T", "a b.txt"], { env })
    expect(signed.headers.authorization).toMatch(/^AWS4-HMAC-SHA256 Credential=KEY\/\d{8}\/eu-west-1\/s3\//)
    expect(signed.text).toBe("é 1\r\n")
  })
)

it.scopedLive("masks secrets under -v, and keeps them from another origin", () =>
  Effect.gen(function* () {
    const other = yield* recordingServer()
    const { url } = yield* recordingServer((response) =>
      response.writeHead(302, { location: other.url, "set-cookie": "id=hunter2-set" }).end()
    )
    const secrets = ["-u", "ada:hunter2-pw", "-H", "X-Api-Key: hunter2-key", "-b", "id=hunter2-cookie"]
    const { stdout, stderr } = yield* courier(["-vL", `${url}?token=hunter2-query`, ...secrets])
    expect(stdout).toBe("ok")
    expect(stderr).toMatch(/> authorization: Basic REDACTED\n[^]*< HTTP\/1.1 302[^]*< HTTP\/1.1 200/)
    expect(stderr).not.toMatch(new RegExp(`hunter2|${btoa("ada:hunter2-pw")}`))
    expect(Object.keys(other.seen[0].headers).filter((name) => /auth|key|cookie/.test(name))).toEqual([])
  })
)
