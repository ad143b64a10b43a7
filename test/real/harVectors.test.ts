import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http } from "effect-courier"
import { Cassette } from "effect-courier/testing"
import { taped } from "../support/cassette.js"
import { describeVectors } from "./support/vectors.js"

describeVectors("har", (readJson) => {
  it.effect.each(["firefox.har", "insomnia.har", "chrome-har.har"])("replays every entry of %s", (file) => {
    const har = readJson<{ log: { entries: Array<{ request; response }> } }>(file)
    return Effect.gen(function* () {
      expect(har.log.entries.length).toBeGreaterThan(0)
      for (const { request, response } of har.log.entries) {
        const got = yield* Http.request(request.method, request.url, { ok: "any", redirects: false })
        const { text = "", encoding } = response.content
        expect(got.status).toBe(response.status)
        // Firefox saves the cached body with a 304, which has none.
        expect(Buffer.from(got.bytes)).toEqual(Buffer.from(response.status === 304 ? "" : text, encoding))
        expect(got.headers.etag).toBe(response.headers.find(({ name }) => /^etag$/i.test(name))?.value)
      }
      expect(yield* Cassette.unplayed).toEqual([])
    }).pipe(taped({ har, repeat: false }))
  })

  it.effect("follows the redirects of a page load", () =>
    Effect.gen(function* () {
      const page = yield* Http.get("http://www.etat.lu/")
      expect(page).toMatchObject({
        status: 200,
        url: "http://www.etat.public.lu/fr/index.php",
        redirects: { length: 2 }
      })
    }).pipe(taped({ har: readJson<object>("chrome-har.har") }))
  )
})
