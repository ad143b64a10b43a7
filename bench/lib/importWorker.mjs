// Imports one client in a fresh process and makes one call with it. It imports nothing else that the client may need.
const { client, preload, url } = JSON.parse(process.argv[2])
for (const name of preload) await import(name)

const firstCalls = {
  async "effect-courier"({ Http, HttpLive }) {
    const Effect = await import("effect/Effect")
    const call = Effect.flatMap(Http.get(url), (response) => response.json)
    return Effect.runPromise(Effect.provide(call, HttpLive))
  },
  got: ({ got }) => got(url).json()
}

const used = process.cpuUsage()
const start = performance.now()
const loaded = await import(client)
const imported = performance.now()
await firstCalls[client](loaded)
const answered = performance.now()
const { user, system } = process.cpuUsage(used)
// `start` counts from the start of the process.
console.log(
  JSON.stringify({ before: start, import: imported - start, cpu: (user + system) / 1000, firstCall: answered - start })
)
process.exit()
