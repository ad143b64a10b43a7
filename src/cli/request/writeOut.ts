// --write-out: curl's variables, from what the client knows.
import * as Effect from "effect/Effect"
import { isRedirect } from "../../rules/http/redirect.js"
import { bytesOf, textOf } from "../frame/bytes.js"
import { ExitCode, type Failure } from "../frame/exit.js"
import { safeLine, stderr, stdout, warn } from "../frame/output.js"
import type { Answer } from "./Trace.js"
import type { Job } from "./transfers.js"

type Variables = Readonly<Record<string, string | number | null>>

const TOKEN = /(%%|%\{[^}]*\}|%(?:header|output)\{[^}]*\}|\\[nrt])/
const ESCAPES: Readonly<Record<string, string>> = { "%%": "%", "\\n": "\n", "\\r": "\r", "\\t": "\t" }

const fromWire = (value: string): string => textOf(Buffer.from(value, "latin1"))

const redirects = ({ head }: Answer): boolean => isRedirect(head.status, head.headers)

const headSize = ({ head, fields }: Answer): number =>
  fields.reduce(
    (sum, [name, value]) => sum + `${name}: ${value}\r\n`.length,
    `HTTP/${head.httpVersion} ${String(head.status)} ${head.statusText}\r\n\r\n`.length
  )

/** Each runs from the start to the end of its phase in the last attempt, in seconds. */
const timesOf = (last: Answer | undefined, startedAt: number, total: number): Variables => {
  const { dns = 0, connect = 0, tls = 0, firstByte = 0 } = last?.head.timings ?? {}
  const after = (ms: number): number => (last ? Math.min(total, (last.leftAt - startedAt + ms) / 1000) : 0)
  return {
    time_namelookup: after(dns),
    time_connect: after(dns + connect),
    time_appconnect: tls > 0 ? after(dns + connect + tls) : 0,
    time_pretransfer: after(dns + connect + tls),
    time_starttransfer: after(dns + connect + tls + firstByte),
    time_total: total
  }
}

const variablesOf = ({ trace, source, ...job }: Job, failure: Failure | undefined): Variables => {
  const { answers, addresses, startedAt } = trace
  const last = answers.at(-1)
  const total = (performance.now() - startedAt) / 1000
  const url = last?.request?.url ?? job.url
  const location = last && redirects(last) ? fromWire(last.head.headers.location ?? "") : undefined
  const followed = answers.slice(0, -1).filter(redirects).length
  const sent = last ? (job.size ?? 0) : 0
  const type = last?.head.headers["content-type"]
  return {
    content_type: type === undefined ? null : fromWire(type),
    errormsg: failure?.message ?? null,
    exitcode: ExitCode[failure?.exit ?? "ok"],
    filename_effective: job.output ?? null,
    http_code: last?.head.status ?? 0,
    http_version: last?.head.httpVersion.replace("1.0", "1") ?? "0",
    local_ip: addresses.localAddress ?? "",
    local_port: addresses.localPort ?? 0,
    method: last?.request?.method ?? job.method,
    num_connects: trace.connects,
    num_headers: last?.fields.length ?? 0,
    num_redirects: followed,
    num_retries: Math.max(0, trace.attempts - followed - 1),
    redirect_url: location !== undefined && URL.canParse(location, url.href) ? new URL(location, url).href : null,
    referer: last?.request?.headers.referer ?? null,
    remote_ip: addresses.remoteAddress ?? "",
    remote_port: addresses.remotePort ?? 0,
    response_code: last?.head.status ?? 0,
    scheme: url.protocol.slice(0, -1),
    size_download: trace.received,
    size_header: answers.reduce((sum, answer) => sum + headSize(answer), 0),
    size_upload: sent,
    speed_download: Math.round(trace.received / total),
    speed_upload: Math.round(sent / total),
    ...timesOf(last, startedAt, total),
    time_redirect: last && followed > 0 ? (last.leftAt - startedAt) / 1000 : 0,
    url: source.text,
    url_effective: url.href,
    urlnum: source.index
  }
}

const toMicroseconds = (name: string, value: unknown): unknown =>
  name.startsWith("time_") ? Number(Number(value).toFixed(6)) : value

const shown = (name: string, value: Variables[string]): string => {
  if (name.startsWith("time_")) return Number(value).toFixed(6)
  return name.endsWith("_code") ? String(value).padStart(3, "0") : String(value ?? "")
}

export const writeOut = (format: string, job: Job, failure: Failure | undefined): Effect.Effect<void, Failure> =>
  Effect.gen(function* () {
    const variables = variablesOf(job, failure)
    const headers = new Map<string, Array<string>>()
    for (const [name, value] of job.trace.answers.at(-1)?.fields ?? [])
      headers.set(name.toLowerCase(), [...(headers.get(name.toLowerCase()) ?? []), fromWire(value)])
    const valueOf = (token: string): string | undefined => {
      const name = token.slice(token.indexOf("{") + 1, -1)
      if (token.startsWith("%header")) return headers.get(name.toLowerCase())?.[0] ?? ""
      if (token === "%{json}") return JSON.stringify(variables, toMicroseconds)
      if (token === "%{header_json}") return JSON.stringify(Object.fromEntries(headers))
      return token.startsWith("%{") && Object.hasOwn(variables, name) ? shown(name, variables[name] ?? null) : undefined
    }

    let channel = stdout
    for (const [at, token] of format.split(TOKEN).entries()) {
      const plain = at % 2 === 0 ? token : ESCAPES[token]
      if (plain !== undefined) yield* channel.write(bytesOf(plain))
      else if (token === "%{stdout}" || token === "%{stderr}") channel = token === "%{stdout}" ? stdout : stderr
      else if (token === "%{onerror}") {
        if (failure === undefined) return
      } else {
        const value = valueOf(token)
        if (value === undefined) yield* warn(`--write-out has no ${token}`)
        else yield* channel.write(channel.isTerminal ? safeLine(value) : bytesOf(value))
      }
    }
  })
