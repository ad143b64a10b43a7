// Prints the CPU milliseconds of each step to the first response of a generated client, and that response.
const [module, baseUrl] = process.argv.slice(2)
const times = {}
const timed = async (name, step) => {
  const before = process.cpuUsage()
  const result = await step()
  const { user, system } = process.cpuUsage(before)
  times[name] = (user + system) / 1000
  return result
}

const [{ Effect }, { Courier, Http }] = await timed("libraries", () =>
  Promise.all([import("effect"), import("effect-courier")])
)
const { Linked } = await timed("module", () => import(module))
const call = Effect.flatMap(Http, (http) => Linked.make(http).get0({ path: { id: "a" } }))
const value = await timed("response", () => Effect.runPromise(Effect.provide(call, Courier.layer({ baseUrl }))))
console.log(JSON.stringify({ times, value }))
