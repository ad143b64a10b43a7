// Answers /NONCE. With `?until=N` it answers nobody until it holds N requests, and with `?ms=N` each after that time.
import { answerTo, serve } from "./serve.mjs"

const PORTS = 8

let held = []
let [open, peak, total] = [0, 0, 0]

const handle = (request, response) => {
  const { pathname, searchParams } = new URL(request.url, "http://origin")
  const nonce = Number(pathname.slice(1))
  const headers = { "content-type": "application/json", "cache-control": "max-age=600", "x-nonce": nonce }
  const answer = () => response.writeHead(200, headers).end(answerTo(nonce, request.headers.authorization))
  total++
  peak = Math.max(peak, ++open)
  response.once("close", () => open--)
  if (searchParams.has("ms")) setTimeout(answer, Number(searchParams.get("ms")))
  else if (!searchParams.has("until")) answer()
  else if (held.push(answer) >= Number(searchParams.get("until"))) for (const each of held.splice(0)) each()
}

/** What it has seen since it was last told to `forget`. */
const report = ({ forget }) => {
  const seen = { open, peak, total }
  if (forget) [held, peak, total] = [[], 0, 0]
  return seen
}

await serve(handle, report, PORTS)
