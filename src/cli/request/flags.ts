import type { Values } from "../frame/command.js"
import * as Flag from "../frame/flag.js"
import { bodyFlags, connectionFlags, credentialFlags, headerFlags } from "../http/flags.js"

export const requestFlags = {
  ...headerFlags,
  ...bodyFlags,
  json: Flag.list("DATA", Flag.text, "Send JSON; @FILE and @- read it"),
  uploadFile: Flag.value("FILE", Flag.text, "PUT a file, or - for standard input", "T"),
  ...credentialFlags,

  output: Flag.value("FILE", Flag.text, "Save the body, whole or not at all", "o"),
  resume: Flag.toggle("Go on with a download that broke off"),
  continueAt: Flag.value("-", Flag.oneOf("-"), "", "C"),
  include: Flag.toggle("Print the status and headers too; -I for HEAD", "i"),
  fail: Flag.toggle("Print no body for a 4xx or 5xx", "f"),
  verbose: Flag.toggle("Show each attempt, with secrets masked", "v"),
  timing: Flag.toggle("Draw each attempt's phases"),
  har: Flag.value("FILE", Flag.text, "Record the attempts as HAR"),

  sse: Flag.toggle("Print server-sent events, and reconnect"),
  lastEventId: Flag.value("ID", Flag.text, "Begin after this event"),
  paginate: Flag.toggle("Follow Link headers to the last page"),
  next: Flag.value("FIELD", Flag.text, "Or the link in a JSON field, as meta.next"),
  cursor: Flag.value("PARAM", Flag.text, "Send that field as this query parameter"),
  limit: Flag.value("N", Flag.integer(1), "Stop after this many events or pages"),

  retry: Flag.value("N", Flag.integer(0, 1000), "Further attempts, where they are safe (2)"),
  retryDelay: Flag.value("TIME", Flag.duration, "A fixed wait in place of backoff"),
  attemptTimeout: Flag.value("TIME", Flag.timeLimit, "Retry an attempt that takes longer"),
  idempotencyKey: Flag.value("KEY", Flag.text, "Let a POST be retried; auto makes a key"),
  hedge: Flag.value("TIME", Flag.duration, "Start a second attempt after this long"),
  rate: Flag.value("RATE", Flag.rate, "Space attempts and pages, as in 5/s"),
  cache: Flag.value("DIR", Flag.text, "Keep an HTTP cache in this folder"),
  ...connectionFlags
}

export type RequestFlags = Values<typeof requestFlags>
