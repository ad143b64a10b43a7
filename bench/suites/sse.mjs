import { check, start } from "../lib/harness.mjs"

const EVENTS = 1_000_000

const readWith = async (url, flags) => {
  const reader = await start(new URL("../lib/eventWorker.mjs", import.meta.url), { url }, ["--expose-gc", ...flags])
  return reader.ask({}).finally(reader.stop)
}

// With room to spare, V8 lets garbage pile up to several times the live heap, which hides what the stream holds.
export default async () => {
  const origin = await start(new URL("../lib/eventOrigin.mjs", import.meta.url), { events: EVENTS })
  try {
    const [capped, free] = await Promise.all([["--max-old-space-size=64"], []].map((f) => readWith(origin.ready, f)))
    console.log("\nA million server-sent events of 240 bytes, with a Schema, read by a slow consumer")
    check("share of the events that came, in order", Math.min(capped.count, free.count) / EVENTS, { atLeast: 1 })
    check("peak growth of resident memory in MB, with a 64 MB heap", capped.growth / 1e6, { atMost: 100 })
    console.log(`     the same with Node's default heap, not checked: ${(free.growth / 1e6).toFixed(2)}`)
  } finally {
    origin.stop()
  }
}
