// The life of a scenario: warm up, open, a tenth of the work, all of it, close; and what must hold after each.
import { setTimeout as sleep } from "node:timers/promises"
import { Effect, Exit, Scope } from "effect"
import { check } from "../../lib/harness.mjs"
import { handles, memory } from "./census.mjs"
import { Ledger } from "./Ledger.mjs"

/** For what the compiler learns, and for tables that have grown and stay so. */
const SLACK_MB = 3
const MOST_RETAINED_CALLS = 5
/** An open client has its timer of deadlines and its sampler of metrics. */
const TIMERS_PER_CLIENT = 2
/** Ten, and half again for the collector and for noise. Quadratic work gives up to a hundred. */
const MOST_CPU_RATIO = 15
const SETTLE_WITHIN_MS = 10_000
const MOST_WARM_UP = 20_000
/** Bounded tables fill and drop by turns, so growth is judged by the peaks of many readings. */
const SLICES = 20
/** A run of this many takes minutes, and says how far it is. */
const LONG_RUN = 500_000

const sum = (list, read) => list.reduce((total, each) => total + read(each), 0)

const open = async (scenario, ledger) => {
  const scope = Effect.runSync(Scope.make())
  const { clients, run } = await Effect.runPromise(Scope.extend(scenario.open(ledger), scope))
  return {
    clients,
    /** Gives the CPU time, in microseconds. */
    run: async (count) => {
      const before = process.cpuUsage()
      await Effect.runPromise(run(count))
      const { user, system } = process.cpuUsage(before)
      return user + system
    },
    states: () => Effect.runPromise(Effect.all(clients.map((http) => http.state))),
    close: () => Effect.runPromise(Scope.close(scope, Exit.void))
  }
}

const busyIn = (states) => ({
  "calls in http.state": sum(states, ({ calls }) => calls),
  "permits in http.state": sum(states, ({ backends }) => sum(backends, ({ inFlight }) => inFlight)),
  "waiters in http.state": sum(states, ({ backends, limits }) => sum([...backends, ...limits], ({ queued }) => queued)),
  "probes in http.state": sum(states, ({ breakers }) => sum(breakers, ({ probes }) => probes)),
  "pools in http.state": sum(states, ({ pools }) => pools.length)
})

/** Waits until no count is above where it began, and gives those that stay above. Idle connections take a while. */
const settle = async (start, session) => {
  const giveUpAt = performance.now() + SETTLE_WITHIN_MS
  const allowed = { ...start, timers: start.timers + TIMERS_PER_CLIENT * (session?.clients.length ?? 0) }
  for (;;) {
    await sleep(25)
    const now = { ...handles(), ...(session && busyIn(await session.states())) }
    const excess = Object.entries(now)
      .map(([what, count]) => [what, count - (allowed[what] ?? 0)])
      .filter(([, count]) => count > 0)
    if (excess.length === 0 || performance.now() > giveUpAt) return excess
  }
}

const checkSettled = (when, excess) => {
  for (const [what, count] of excess) check(`${when}, ${what} left over`, count, { atMost: 0 })
  if (excess.length === 0) console.log(`ok   ${when}, no socket, timer, listener, fiber, permit or waiter is left`)
}

const checkMemory = (what, now, then, keptMb = 0) => {
  check(`${what}, MB of heap`, now.heap - then.heap, { atMost: SLACK_MB + keptMb })
  check(`${what}, MB outside the heap`, now.external - then.external, { atMost: SLACK_MB + keptMb })
}

const peakOf = (readings) => ({
  heap: Math.max(...readings.map(({ heap }) => heap)),
  external: Math.max(...readings.map(({ external }) => external))
})

const warmUp = async (scenario, ledger, tenth, isTimed) => {
  const session = await open(scenario, ledger)
  for (let round = 0; round < (scenario.isBurst && isTimed ? 3 : 1); round++)
    await session.run(Math.min(tenth, MOST_WARM_UP))
  await session.close()
}

const runInSlices = async (session, count, slices) => {
  const readings = []
  let micros = 0
  for (let slice = 0; slice < slices; slice++) {
    micros += await session.run(Math.floor((count + slice) / slices))
    if (slices > 1) readings.push(await memory())
    if (count >= LONG_RUN)
      console.log(`     ${(100 * (slice + 1)) / slices}% done, ${readings.at(-1).heap.toFixed(1)} MB of heap`)
  }
  return { micros, readings }
}

/** A function of its own, so that nothing holds the clients once it returns. */
const whileOpen = async (scenario, ledger, start, isTimed) => {
  const { count, isBurst, keptMb, fullAfter = Infinity, entriesKept } = scenario
  const session = await open(scenario, ledger)
  const tenth = Math.ceil(count / 10)
  const isSliced = tenth + count / 2 >= fullAfter
  // A burst is short, so its tenth is the mean of five.
  const repeats = isBurst && isTimed ? 5 : 1
  const runTenth = async () => {
    let micros = 0
    for (let round = 0; round < repeats; round++) {
      // A forced collection slows what follows it, so the tenth gets its share of them.
      micros += (await runInSlices(session, tenth, isSliced ? SLICES / 10 : 1)).micros
      // Or the next round would find its connections open, and seem cheap.
      if (isTimed) await settle(start.handles, session)
    }
    return micros / repeats
  }
  const tenthBefore = await runTenth()

  ledger.counts.clear()
  const { micros, readings } = await runInSlices(session, count, isSliced ? SLICES : 1)
  await memory()
  const { retained } = ledger

  const counts = [...ledger.counts].sort(([a], [b]) => a.localeCompare(b))
  console.log(`     ${counts.map(([what, number]) => `${what} ${number}`).join(", ")}`)
  await scenario.verify?.(ledger, await session.states())
  check("wrong outcomes", ledger.wrong, { atMost: 0 })
  check("ended calls that are still held", retained, { atMost: MOST_RETAINED_CALLS })
  checkSettled("open", await settle(start.handles, session))
  const states = await session.states()
  for (const [list, atMost] of Object.entries(entriesKept ?? {})) {
    check(`open, ${list} in http.state`, Math.max(...states.map((state) => state[list].length)), { atMost })
  }
  checkMemory("open", await memory(), start.memory, keptMb)
  if (isSliced) {
    const [first, second] = [readings.slice(0, SLICES / 2), readings.slice(SLICES / 2)].map(peakOf)
    // A reading may fall just short of a peak, by more where more is kept.
    checkMemory("growth in the second half", second, first, keptMb / 20)
  }
  if (isTimed) {
    // Cold code flatters the first tenth's ratio, and state that slows every call would flatter the second's.
    const tenths = [tenthBefore, await runTenth()]
    const [before, after] = tenths.map((each) => Math.round(each / tenth))
    const what = `CPU against a tenth (${Math.round(micros / count)} µs each; ${before} before, ${after} after)`
    check(what, micros / Math.min(...tenths), { atMost: MOST_CPU_RATIO })
  }
  await session.close()
}

/**
 * A scenario has a `name`, a `count`, and `open(ledger)`: a scoped Effect that gives its `clients` and `run(count)`.
 * `isBurst` says that the count is of calls at once. An open client may keep `keptMb`, and `entriesKept` in the lists of
 * `http.state`, and has stopped growing by `fullAfter`. `verify` adds checks of its own.
 */
export const soak = async (scenario, { isTimed }) => {
  console.log(`\n${scenario.count.toLocaleString("en")} ${scenario.name}`)
  const ledger = new Ledger()
  await sleep(25)
  const cold = handles()
  await warmUp(scenario, ledger, Math.ceil(scenario.count / 10), isTimed)
  await settle(cold)
  const start = { handles: cold, memory: await memory() }
  await whileOpen(scenario, ledger, start, isTimed)
  checkSettled("closed", await settle(start.handles))
  checkMemory("closed", await memory(), start.memory)
}
