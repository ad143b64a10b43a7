import type { Values } from "../frame/command.js"
import * as Flag from "../frame/flag.js"
import { bodyFlags, connectionFlags, credentialFlags, headerFlags, inertFlags } from "../http/flags.js"

const range: Flag.Reader<string> = (text) => {
  if (/^\d+$/.test(text)) return `${text}-`
  if (text.split(",").every((each) => /^\s*(?:\d+-\d*|-\d+)$/.test(each))) return text
  throw new Error(`must be bytes such as 0-499, 500- or -500, not "${text}"`)
}

/** curl's flag of this name takes no value, and starts another request. */
const field: Flag.Reader<string> = (text) => {
  if (!/^-|:\/\//.test(text)) return text
  throw new Error("takes a JSON field here; for curl's --next, run a command for each request")
}

export const requestFlags = {
  ...headerFlags,
  ...bodyFlags,
  json: Flag.list("DATA", Flag.text, "Send JSON; @FILE and @- read it"),
  uploadFile: Flag.list("FILE", Flag.text, "PUT a file, or - for standard input", "T"),
  range: Flag.value("RANGE", range, "Ask for these bytes, as in 0-499", "r"),
  cookie: Flag.list("DATA", Flag.text, "Send NAME=VALUE, or the cookies in a file", "b"),
  cookieJar: Flag.value("FILE", Flag.text, "Save the cookies there", "c"),
  junkSessionCookies: Flag.toggle("", "j"),
  ...credentialFlags,
  netrc: Flag.toggle("", "n"),
  netrcOptional: Flag.toggle(""),

  output: Flag.list("FILE", Flag.placed, "Save the body, whole or not at all", "o"),
  remoteName: Flag.marks("The same, under the URL's file name", "O"),
  outputDir: Flag.value("DIR", Flag.text, ""),
  resume: Flag.toggle("Resume an interrupted download"),
  continueAt: Flag.value("-", Flag.oneOf("-"), "", "C"),
  include: Flag.toggle("Print the status and headers too; -I for HEAD", "i"),
  fail: Flag.toggle("Print no body for a 4xx or 5xx", "f"),
  failWithBody: Flag.toggle(""),
  failEarly: Flag.toggle("Stop at the first URL that fails"),
  dumpHeader: Flag.value("FILE", Flag.text, "Save the status and headers", "D"),
  writeOut: Flag.value("FORMAT", Flag.text, "Then print this, as in '%{http_code}'", "w"),
  noProgressMeter: Flag.toggle(""),
  verbose: Flag.toggle("Show each attempt, with secrets masked", "v"),
  timing: Flag.toggle("Draw each attempt's phases"),
  har: Flag.value("FILE", Flag.text, "Record the attempts as HAR"),

  sse: Flag.toggle("Print server-sent events, and reconnect"),
  lastEventId: Flag.value("ID", Flag.text, "Begin after this event"),
  paginate: Flag.toggle("Follow Link headers to the last page"),
  next: Flag.value("FIELD", field, "Or the link in a JSON field, as meta.next"),
  cursor: Flag.value("PARAM", Flag.text, "Send that field as this query parameter"),
  limit: Flag.value("N", Flag.integer(1), "Stop after this many events or pages"),

  retry: Flag.value("N", Flag.integer(0, 1000), "Retries, where they are safe (2)"),
  retryDelay: Flag.value("TIME", Flag.timeLimit, "A fixed wait in place of backoff"),
  retryMaxTime: Flag.value("TIME", Flag.timeLimit, "Start no retry after this long"),
  retryAllErrors: Flag.toggle("Retry any failure, where that is safe"),
  attemptTimeout: Flag.value("TIME", Flag.timeLimit, "Retry an attempt that takes longer"),
  idempotencyKey: Flag.value("KEY", Flag.text, "Let a POST be retried; auto makes a key"),
  hedge: Flag.value("TIME", Flag.duration, "Start a second attempt after this long"),
  rate: Flag.value("RATE", Flag.rate, "Space attempts and pages, as in 5/s"),
  cache: Flag.value("DIR", Flag.text, "Keep an HTTP cache in this folder"),
  ...connectionFlags,
  ...inertFlags
}

export type RequestFlags = Values<typeof requestFlags>
