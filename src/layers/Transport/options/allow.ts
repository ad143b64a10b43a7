import { readHostPattern } from "../../../options/hostPattern.js"
import * as read from "../../../options/read.js"
import type { AddressPredicate, AllowSettings } from "../../../net/settings.js"

/** Where requests may go. `"public"` blocks loopback, private and other special addresses. */
export type AllowOptions =
  | "public"
  | AddressPredicate
  | {
      /** `"any"` leaves the decision to the host patterns. Default: `"public"`. */
      readonly addresses?: "public" | "any" | AddressPredicate | undefined
      /** If given, a URL's host must match one: `example.com`, `*.example.com`, `example.com:8443` or a CIDR range. */
      readonly hosts?: ReadonlyArray<string> | undefined
      /** Hosts that are blocked, even if they match `hosts`. */
      readonly denyHosts?: ReadonlyArray<string> | undefined
    }

const patterns = read.list(readHostPattern)

const allowFields = read.fields({
  addresses: (value, name) => {
    if (value === "public" || value === "any" || typeof value === "function") return value as AllowSettings["addresses"]
    throw read.wrong(name, '"public", "any" or a function', value)
  },
  hosts: patterns,
  denyHosts: patterns
})

export const readAllow: read.Reader<AllowSettings | undefined> = (value, name) => {
  if (value === undefined) return undefined
  if (value === "public" || typeof value === "function") return { addresses: value as AllowSettings["addresses"] }
  if (!read.isRecord(value)) throw read.wrong(name, '"public", a function or { addresses, hosts, denyHosts }', value)
  return { addresses: "public", ...allowFields(value, name) }
}
