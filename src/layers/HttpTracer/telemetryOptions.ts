import * as read from "../../options/read.js"
import { isToken } from "../../rules/http/headers.js"
import { forwardBaggage } from "./spans/baggage.js"
import { recordContent } from "./spans/content.js"
import type { TelemetrySettings } from "./telemetryTracer.js"

const DEFAULT_BODY_LENGTH = 2048

export const headerName: read.Reader<string> = (value, name) => {
  if (typeof value !== "string" || !isToken(value)) throw read.wrong(name, "the name of a header", value)
  return value.toLowerCase()
}

export const bodyLength = read.number(
  "a whole number from 0 to 1048576",
  (value) => Number.isInteger(value) && value >= 0 && value <= 2 ** 20
)

const readOptions = read.fields({
  traces: read.boolean,
  metrics: read.boolean,
  propagate: (value, name) => (typeof value === "boolean" ? value : read.list(read.origin)(value, name)),
  requestHeaders: read.list(headerName),
  responseHeaders: read.list(headerName),
  bodies: (value, name) => (typeof value === "boolean" ? Number(value) * DEFAULT_BODY_LENGTH : bodyLength(value, name))
})

/** Throws an `InputError` that names a wrong option. */
export const readTelemetry = (options: unknown = {}): TelemetrySettings => {
  const { metrics = true, traces = true, propagate = traces, ...given } = readOptions(options, "Telemetry")
  const content = { requestHeaders: [], responseHeaders: [], bodies: 0, ...given }
  const showsContent = content.requestHeaders.length + content.responseHeaders.length + content.bodies > 0
  return {
    traces,
    propagate,
    metrics,
    ...(typeof propagate !== "boolean" && { forwardBaggage: forwardBaggage(propagate) }),
    ...(showsContent && { recordContent: (span, request, response) => recordContent(span, content, request, response) })
  }
}
