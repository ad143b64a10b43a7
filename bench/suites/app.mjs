import { compare } from "../lib/compare.mjs"
import { APP_BOUNDS, installOwnClient } from "../lib/edition.mjs"
import { check } from "../lib/harness.mjs"

export default async ({ http, http2, ca }) => {
  installOwnClient()
  const page = { origin: http, document: "page" }
  const title = "A page of 20 models, with a token, a template, a query and one middleware, 50 at a time"
  const ratios = await compare(title, page, 2000, [
    "app-courier",
    "app-courier-around",
    "app-undici",
    "app-effect",
    "app-got"
  ])
  for (const [name, atMost] of Object.entries(APP_BOUNDS))
    check(`CPU per call against ${name}`, ratios[name], { atMost })

  const onHttp2 = { ...page, origin: http2, ca, isHttp2: true }
  await compare("The same over HTTP/2", onHttp2, 2000, ["app-courier", "app-undici"])

  const large = { origin: http, document: "export", concurrency: 10 }
  const ofLarge = await compare("1 MB of those models, 10 at a time", large, 50, [
    "app-courier",
    "app-got",
    "app-undici"
  ])
  check("CPU per call against got with zod", ofLarge["app-got"], { atMost: 1 })
}
