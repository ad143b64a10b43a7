// Plays one outage on loopback, with the default policies and with plain retries, and draws docs/5-project/outage.svg.
import { once } from "node:events"
import { writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { setTimeout as sleep } from "node:timers/promises"
import { Effect, ManagedRuntime } from "effect"
import { Courier, Http } from "effect-courier"
import { drawChart } from "./chart.mjs"

const PER_SECOND = 100
const [DOWN_AT, BACK_AT, END_AT] = [3000, 8000, 16_000]
const BUCKET_MS = 500
/** The origin is a queue before 6 workers, so it serves 150 requests a second. */
const [WORKERS, WORK_MS] = [6, 40]

const CLIENTS = {
  "Default policies": {},
  "3 attempts, no budget or breaker": { retry: { budget: false }, breaker: false, concurrency: { perOrigin: Infinity } }
}

const play = async (options) => {
  const buckets = () => Array(END_AT / BUCKET_MS).fill(0)
  const [requests, successes] = [buckets(), buckets()]
  const freeAt = Array(WORKERS).fill(0)
  let zero = 0
  const elapsed = () => performance.now() - zero

  // While its database is down, the origin still spends a worker on each request that it then fails.
  const server = createServer((_, response) => {
    const at = elapsed()
    if (at < END_AT) requests[Math.floor(at / BUCKET_MS)]++
    const doneAt = Math.max(at, freeAt.shift()) + WORK_MS
    freeAt.push(doneAt)
    setTimeout(() => response.writeHead(doneAt >= DOWN_AT && doneAt < BACK_AT ? 503 : 200).end(), doneAt - at).unref()
  })
  await once(server.listen({ host: "127.0.0.1", port: 0, backlog: 4096 }), "listening")
  const baseUrl = `http://127.0.0.1:${server.address().port}`
  const runtime = ManagedRuntime.make(Courier.layer({ baseUrl, timeout: "1 second", ...options }))
  await runtime.runtime()

  zero = performance.now()
  const calls = []
  for (let at = 0; at < END_AT; at += 1000 / PER_SECOND) {
    if (at > elapsed()) await sleep(at - elapsed())
    const call = runtime.runPromise(Effect.isSuccess(Http.get("/")))
    calls.push(call.then((isOk) => (successes[Math.floor(at / BUCKET_MS)] += Number(isOk))))
  }
  await Promise.all(calls)
  await runtime.dispose()
  server.close().closeAllConnections()
  const perSecond = (count) => (count * 1000) / BUCKET_MS
  return { load: requests.map(perSecond), success: successes.map((count) => (100 * perSecond(count)) / PER_SECOND) }
}

const runs = []
for (const [label, options] of Object.entries(CLIENTS)) runs.push({ label, ...(await play(options)) })

const chart = drawChart({
  seconds: END_AT / 1000,
  outage: [DOWN_AT / 1000, BACK_AT / 1000],
  panels: [
    {
      title: "Requests a second at the origin",
      step: 100,
      series: runs.map(({ label, load }) => ({ label, values: load }))
    },
    {
      title: "Calls that succeed, by when they start (%)",
      step: 50,
      series: runs.map(({ label, success }) => ({ label, values: success }))
    }
  ]
})
writeFileSync(new URL("../../docs/5-project/outage.svg", import.meta.url), chart)

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length
for (const { label, load, success } of runs) {
  const whileDown = mean(load.slice(DOWN_AT / BUCKET_MS, BACK_AT / BUCKET_MS)).toFixed(0)
  const afterwards = mean(success.slice(BACK_AT / BUCKET_MS)).toFixed(0)
  console.log(`${label}: ${whileDown} requests a second while down; ${afterwards}% of calls succeed afterwards`)
}
