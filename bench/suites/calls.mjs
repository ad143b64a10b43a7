import { compare } from "../lib/compare.mjs"
import { check } from "../lib/harness.mjs"

export default async ({ http }) => {
  const ratios = await compare("GET of 1 kB of JSON over HTTP/1.1, 50 at a time", { url: `${http}/small` }, 4000)
  check("CPU per call against undici with retry, redirect and a timeout", ratios["undici-policies"], { atMost: 0.9 })
  check("CPU per call against @effect/platform", ratios.platform, { atMost: 0.2 })
}
