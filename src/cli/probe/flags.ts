import type { Values } from "../frame/command.js"
import * as Flag from "../frame/flag.js"
import { connectionFlags, credentialFlags, headerFlags } from "../http/flags.js"

const statuses: Flag.Reader<ReadonlyArray<string>> = (text) => {
  const all = text
    .toLowerCase()
    .split(",")
    .map((each) => each.trim())
  if (all.every((status) => /^[1-5](?:\d\d|xx)$/.test(status))) return all
  throw new Error(`must be statuses such as 200,3xx, not "${text}"`)
}

export const probeFlags = {
  status: Flag.value("LIST", statuses, "Statuses that pass, as in 200,3xx (2xx)"),
  maxLatency: Flag.value("TIME", Flag.duration, "Fail a response that takes longer"),
  minDays: Flag.value("N", Flag.integer(0), "Fail a certificate with fewer days left (0)"),
  watch: Flag.toggle("Keep checking, in a live table", "w"),
  interval: Flag.value("TIME", Flag.duration, "From one round to the next (5s)"),
  count: Flag.value("N", Flag.integer(1), "Stop after this many rounds", "n"),
  json: Flag.toggle("Print each round as JSON"),
  ...headerFlags,
  ...credentialFlags,
  ...connectionFlags
}

export type ProbeFlags = Values<typeof probeFlags>
