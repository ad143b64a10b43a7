import { expect, it } from "@effect/vitest"
import { Effect, Either } from "effect"
import { dispatch } from "../../src/cli/frame/dispatch.js"
import { urlOf } from "../../src/cli/http/target.js"
import { bench } from "../../src/cli/bench.js"
import { probe } from "../../src/cli/probe.js"
import { request } from "../../src/cli/request.js"
import { recordingServer } from "../support/cliServer.js"

it.each([
  ["example.com/a", "https://example.com/a"],
  ["example.com:8443", "https://example.com:8443/"],
  ["example.com:80", "http://example.com/"],
  ["localhost:3000/a?b", "http://localhost:3000/a?b"],
  ["u:p@127.0.0.1", "http://u:p@127.0.0.1/"],
  ["[::1]:443", "http://[::1]:443/"],
  [":3000/a", "http://localhost:3000/a"],
  ["https://localhost", "https://localhost/"]
])("reads %s as %s", (typed, href) => expect(Either.getOrThrow(urlOf(typed, {} as never)).href).toBe(href))

it.scopedLive("refuses wrong words in one line, and sends nothing", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer()
    const cases = [
      [request, "", "no URL given"],
      [request, "GET", "no URL given"],
      [request, "URL --verbos", "unknown flag --verbos (did you mean --verbose?)"],
      [request, "URL -iZ", "unknown flag -Z"],
      [request, "URL -H", "-H needs a value"],
      [request, "URL -H token", "with a colon"],
      [request, "URL --include=1", "--include takes no value"],
      [request, "URL --retry -1", '--retry must be a whole number, 0 to 1000, not "-1"'],
      [request, "URL -m soon", "--max-time must be a time"],
      [request, "URL --rate 0/s", "--rate must be a rate"],
      [request, "URL URL", "more than one URL"],
      [request, "prob URL", "(did you mean probe?)"],
      [request, "-k probe URL", '"probe" must come first'],
      [request, "PUT URL -X POST", "two methods"],
      [request, "ftp://localhost", "ftp: URLs are not supported"],
      [request, "http:/localhost", "is not a URL"],
      [request, "URL -d a --json 1", "--data and --json"],
      [request, "URL -u ada", "USER:PASSWORD"],
      [request, "URL --resume", "--resume needs"],
      [request, "URL --limit 1", "--limit needs"],
      [request, "URL -x ftp://localhost", "--proxy"],
      [request, "URL --aws-sigv4 aws:amz", "REGION:SERVICE"],
      [probe, "", "no URL given"],
      [probe, "URL --status fine", "--status must be"],
      [bench, "URL -n 0", "--count must be"],
      [bench, "URL -z 0", "--duration must be"],
      [bench, "URL -H a(b:1", "a(b"]
    ] as const
    for (const [command, line, message] of cases) {
      const words = line.replaceAll("URL", url).split(" ").filter(Boolean)
      const failure = yield* Effect.flip(dispatch(command, words))
      expect([failure.exit, failure.message], line).toEqual(["usage", expect.stringContaining(message)])
      expect(failure.message).not.toContain("\n")
    }
    expect(seen).toEqual([])
  })
)
