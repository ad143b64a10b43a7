import { compare } from "../lib/compare.mjs"

const CLIENTS = ["courier", "undici", "undici-policies", "got"]

export default async ({ https, http2, ca }) => {
  await compare("GET of 1 kB of JSON over HTTPS, 50 at a time", { url: `${https}/small`, ca }, 4000, CLIENTS)
  await compare(
    "GET of 1 kB of JSON over HTTP/2, 50 at a time",
    { url: `${http2}/small`, ca, isHttp2: true },
    4000,
    CLIENTS
  )
}
