import type { Values } from "../frame/command.js"
import * as Flag from "../frame/flag.js"
import { bodyFlags, connectionFlags, credentialFlags, headerFlags } from "../http/flags.js"

export const benchFlags = {
  count: Flag.value("N", Flag.integer(1), "Requests to send (100 without --duration)", "n"),
  duration: Flag.value("TIME", Flag.duration, "Start requests for this long", "z"),
  concurrency: Flag.value("N", Flag.integer(1, 10_000), "Requests at once (10; with --rate, up to 256)", "c"),
  rate: Flag.value("RATE", Flag.rate, "Start them at a fixed rate, as in 200/s", "r"),
  json: Flag.toggle("Print the report as JSON"),
  ...headerFlags,
  ...bodyFlags,
  ...credentialFlags,
  ...connectionFlags,
  maxRedirs: Flag.value("N", Flag.integer(0), "Redirects to follow (0)")
}

export type BenchFlags = Values<typeof benchFlags>
