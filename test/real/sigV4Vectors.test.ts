import { expect, it } from "@effect/vitest"
import { Effect, TestClock } from "effect"
import { Http } from "effect-courier"
import { SigV4 } from "effect-courier/aws"
import { MockTransport, Reply } from "effect-courier/testing"
import { signHeaders } from "../../src/layers/CredentialProvider/aws/signing.js"
import { mocked } from "../support/mock.js"
import { describeVectors } from "./support/vectors.js"

interface Case {
  name: string
  request: string
  signed_request: string
  context: {
    credentials: { access_key_id: string; secret_access_key: string; token?: string }
    normalize: boolean
    region: string
    service: string
    sign_body: boolean
    omit_session_token?: boolean
    timestamp: string
  }
}

/** A request holds one line for each name, so folds are undone and repeats joined. */
const parse = (message: string) => {
  const [head = "", body] = message.split("\n\n")
  const [line = "", ...fields] = head.trimEnd().replace(/\n\s+/g, " ").split("\n")
  const [, method = "", target = ""] = /^(\S+) (.*) HTTP/.exec(line)!
  const headers: Record<string, string> = {}
  for (const field of fields) {
    const [name = "", value = ""] = field.split(/:(.*)/)
    const lower = name.toLowerCase()
    headers[lower] = lower in headers ? `${headers[lower]},${value}` : value
  }
  return { method, target, headers, body: body || undefined }
}

describeVectors("aws-sigv4", (readJson) => {
  const cases = readJson<Array<Case>>("header-signing.json")
  // A URL resolves dot segments, so no call can send one.
  const needsDots = ({ context, request }: Case) => !context.normalize && /\/\.\.?(\/|$)/.test(parse(request).target)

  it("has 38 cases, of which a call can express 34", () => {
    expect([cases.length, cases.filter(needsDots).length]).toEqual([38, 4])
  })

  for (const each of cases) {
    const { credentials, region, service, normalize, timestamp, ...flags } = each.context
    const { method, target, headers, body } = parse(each.request)
    const expected = parse(each.signed_request).headers
    const keys = { accessKeyId: credentials.access_key_id, secretAccessKey: credentials.secret_access_key }
    // The suite escapes a raw path once. A URL has done that already where the path holds a space or UTF-8.
    const rules = { region, service, normalizePath: normalize, doubleEncode: normalize && /^[!-~]*(\?|$)/.test(target) }

    if (needsDots(each))
      it(`${each.name}, on the signer alone`, async () => {
        const request = { method, path: target, query: new URLSearchParams(), headers }
        expect(await signHeaders(request, { ...rules, isS3: false }, keys, Date.parse(timestamp))).toEqual(expected)
      })
    else
      it.effect(each.name, () =>
        Effect.gen(function* () {
          const { host, ...others } = headers
          const origin = `https://${host}`
          const signer = SigV4.make({
            ...{ origin, ...keys, ...rules },
            sessionToken: credentials.token,
            signSessionToken: !flags.omit_session_token,
            payload: flags.sign_body ? "signed" : undefined
          })
          yield* TestClock.setTime(Date.parse(timestamp))
          yield* Http.request(method, origin + target, { headers: others, body, credentials: signer })
          const [sent] = yield* MockTransport.requests
          for (const name of ["authorization", "x-amz-date", "x-amz-security-token", "x-amz-content-sha256"])
            expect(sent!.headers[name], name).toBe(expected[name])
        }).pipe(mocked({ "/{+path}": Reply.status(200) }))
      )
  }
})
