import type { CallError, DownloadError, Reason } from "../../entries/index.js"
import { Failure } from "../frame/exit.js"

const EXITS: Partial<Record<Reason["_tag"], Failure["exit"]>> = {
  InvalidRequest: "usage",
  Credentials: "usage",
  Network: "network",
  Proxy: "network",
  Tls: "tls",
  RateLimited: "timeout"
}

export const exitOfStatus = (status: number): Failure["exit"] =>
  status >= 500 ? "serverStatus" : status >= 400 ? "clientStatus" : "response"

/** The library's advice names its options. */
export const inWordsOfFlags = (message: string): string =>
  message.replace(/\btls\.ca\b/g, "--cacert").replace(/\btls\.(cert|key|insecure)\b/g, "--$1")

const exitOf = (error: CallError | DownloadError): Failure["exit"] => {
  if (error._tag === "TimeoutError") return "timeout"
  if (error._tag === "CircuitOpen") return "network"
  if (error._tag === "DownloadError") return "file"
  return error.reason._tag === "Status" ? exitOfStatus(error.reason.status) : (EXITS[error.reason._tag] ?? "response")
}

export const toFailure = (error: CallError | DownloadError | Failure): Failure =>
  error._tag === "Failure" ? error : new Failure({ exit: exitOf(error), message: inWordsOfFlags(error.message) })

/** What went wrong, without the method and the URL. */
export const causeOf = (error: CallError): string => {
  if (error._tag === "TimeoutError") return `timed out (${error.phase})`
  if (error._tag === "CircuitOpen") return "not sent: the breaker is open"
  const { reason } = error
  return reason._tag === "Status" ? `status ${String(reason.status)}` : inWordsOfFlags(reason.description)
}
