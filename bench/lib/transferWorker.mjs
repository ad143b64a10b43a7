// Moves the number of bytes that each message names, and answers with its speed and the growth of its memory.
import { Effect, ManagedRuntime, Stream } from "effect"
import { request } from "undici"
import { Courier, Http } from "effect-courier"

const { origin, job } = JSON.parse(process.argv[2])
const runtime = ManagedRuntime.make(Courier.layer({ baseUrl: origin, timeout: "10 minutes" }))
const CHUNK = 1 << 16

// Each chunk is new, so that any that is held on to shows as memory.
const generated = (size) => () =>
  Stream.take(Stream.repeatEffect(Effect.sync(() => Buffer.allocUnsafe(CHUNK).fill(1))), size / CHUNK)
const put = (options) => runtime.runPromise(Effect.flatMap(Http.put("/", options), (response) => response.json))

const JOBS = {
  undici: async (size) => {
    let moved = 0
    for await (const chunk of (await request(`${origin}/${size}`)).body) moved += chunk.length
    return moved
  },
  download: (size) =>
    Http.stream("GET", `/${size}`).pipe(
      Effect.flatMap(({ body }) => Stream.runFold(body, 0, (moved, chunk) => moved + chunk.length)),
      Effect.scoped,
      (effect) => runtime.runPromise(effect)
    ),
  upload: (size) => put({ body: generated(size) }),
  multipart: (size) => put({ multipart: { file: generated(size) } })
}

await JOBS[job](16 * CHUNK)
const before = process.memoryUsage.rss()
let peak = before

process.on("message", async ({ size }) => {
  const sampler = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 10)
  const [startedAt, cpu] = [performance.now(), process.cpuUsage()]
  const moved = await JOBS[job](size)
  const [seconds, { user, system }] = [(performance.now() - startedAt) / 1000, process.cpuUsage(cpu)]
  clearInterval(sampler)
  if (moved < size) throw new Error(`${job} moved ${moved} of ${size} bytes`)
  process.send({ speed: size / 1e6 / seconds, cpuSeconds: (user + system) / 1e6, growth: (peak - before) / 1e6 })
})
process.on("disconnect", () => process.exit())
process.send({})
