import * as Redacted from "effect/Redacted"
import * as read from "../../options/read.js"

function writeOut(this: Readonly<Record<string, unknown>>, name: string, converted: unknown): unknown {
  const value = this[name]
  if (Redacted.isRedacted(value)) return Redacted.value(value)
  return typeof value === "function" ? String(value) : converted
}

/** The options that say who the client is or whom it reaches, as text that may hold secrets. Empty if there are none. */
export const connectionIdentityOf = ({ tls, socketPath, allow, dns }: Readonly<Record<string, unknown>>): string => {
  const text = JSON.stringify(
    { tls, socketPath, allow, overrides: read.isRecord(dns) ? dns.overrides : undefined },
    writeOut
  )
  return text === "{}" ? "" : text
}
