import { check, start } from "../lib/harness.mjs"

const EVENTS = 1_000_000

export default async () => {
  const origin = await start(new URL("../lib/eventOrigin.mjs", import.meta.url), { events: EVENTS })
  try {
    const reader = await start(new URL("../lib/eventWorker.mjs", import.meta.url), { url: origin.ready }, [
      "--expose-gc"
    ])
    const { count, growth } = await reader.ask({}).finally(reader.stop)
    console.log("\nA million server-sent events of 240 bytes, with a Schema, read by a slow consumer")
    check("share of the events that came, in order", count / EVENTS, { atLeast: 1 })
    check("peak growth of resident memory in MB", growth / 1e6, { atMost: 100 })
  } finally {
    origin.stop()
  }
}
