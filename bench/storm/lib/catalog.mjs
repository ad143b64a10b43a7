// Each file in `scenarios/` default-exports one scenario:
//   options   the client's, with `timeout` in milliseconds. All else is its defaults
//   origins   how many servers it balances across (default 1)
//   load      { perSecond, forMs }
//   serve     ({ seed, refuse }) => (request) => { status?, headers?, afterMs? }, or nothing to hang
//   figures   ({ calls, requests }) => numbers by name
//   targets   { min } or { max } by figure
// A request is { path, origin, at, open, random, status? }, and a call is { path, start, end, lag, ok }.
// Times are milliseconds since the first call's planned start.
import { readdirSync } from "node:fs"

/** A call that has not ended by now has failed. */
export const SCENARIO_MS = 12_000

export const NAMES = readdirSync(new URL("../scenarios", import.meta.url)).map((file) => file.replace(".mjs", ""))

export const loadScenario = async (name) => ({
  name,
  origins: 1,
  ...(await import(`../scenarios/${name}.mjs`)).default
})
