import type { DurationInput } from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import { isToken } from "../../rules/http/headers.js"
import { InputError } from "../../rules/InputError.js"
import { type AnySchema, isSchema } from "../../runtime/schema/AnySchema.js"
import type { CallError, HttpError } from "../../schemas/errors.js"
import type { Options } from "../../schemas/Options.js"
import * as read from "../../options/read.js"
import { isPassing } from "../streaming/Pacer.js"

/** A text message, or a binary one. */
export type Message = string | Uint8Array

/** How a connection whose peer has gone silent is detected. */
export interface HeartbeatOptions {
  /** Default: 30 s. */
  readonly interval?: DurationInput | undefined
  /** How long the server may then stay silent. Default: 10 s. */
  readonly timeout?: DurationInput | undefined
  /** Sent in place of a ping frame, for servers that want a message. */
  readonly message?: Message | undefined
}

/** Which failures open a new connection, and how soon. */
export interface ReconnectOptions {
  /** Its input is the failure. */
  readonly schedule: Schedule.Schedule<unknown, CallError>
  /** Default: transient failures, timeouts and an open circuit. */
  readonly when?: ((error: CallError) => boolean) | undefined
  /** A connection that has lasted this long resets the Schedule. Default: 30 s. */
  readonly resetAfter?: DurationInput | undefined
}

type NotForHandshakes = "cache" | "compress" | "decompress" | "dedupe" | "hedge" | "maxBodyBytes" | "ok"

/** What `WebSocket.connect` takes besides `path`, `client` and the schemas. `Out` is what is sent. */
export type SocketOptions<Out = Message> = Omit<Options, NotForHandshakes> & {
  /** For the handshake's span and metrics. */
  readonly name?: string | undefined
  /** Subprotocols in order of preference. The server must choose one of them. */
  readonly protocols?: string | ReadonlyArray<string> | undefined
  /** Default: a ping every 30 s. */
  readonly heartbeat?: false | HeartbeatOptions | undefined
  /** Default: off. */
  readonly reconnect?: false | Schedule.Schedule<unknown, CallError> | ReconnectOptions | undefined
  /** For a message that is received. Default: 16 MiB. */
  readonly maxMessageBytes?: number | undefined
  /** Runs on each new connection, before any other message is sent: to log in, or to subscribe again. */
  readonly onOpen?:
    ((send: (message: Out) => Effect.Effect<void, HttpError>) => Effect.Effect<unknown, HttpError>) | undefined
}

export interface Settings {
  readonly url: string
  /** For `http.stream`, which checks them. */
  readonly call: Options
  readonly protocols: ReadonlyArray<string>
  readonly schema: AnySchema | undefined
  readonly sendSchema: AnySchema | undefined
  readonly maxMessageBytes: number
  readonly heartbeat: { readonly interval: number; readonly timeout: number; readonly message?: Message } | undefined
  readonly reconnect:
    | {
        readonly schedule: ReconnectOptions["schedule"]
        readonly when: (error: CallError) => boolean
        readonly resetAfter: number
      }
    | undefined
  readonly onOpen: SocketOptions<unknown>["onOpen"]
}

export const isMessage = (value: unknown): value is Message => typeof value === "string" || value instanceof Uint8Array

/** Credentials, cookies and pools go by the `http:` or `https:` origin. */
export const asHttp = (url: unknown): unknown =>
  typeof url === "string" || url instanceof URL ? String(url).replace(/^\s*ws(s?):/i, "http$1:") : url

const readSchema = (value: unknown, name: string): AnySchema | undefined => {
  if (value === undefined || isSchema(value)) return value
  throw read.wrong(name, "a Schema", value)
}

const readProtocols = (value: unknown): ReadonlyArray<string> => {
  const protocols = read.oneOrMany(read.text)(value, "protocols")
  if (protocols.every(isToken) && new Set(protocols).size === protocols.length) return protocols
  throw new InputError('option "protocols" must hold distinct HTTP tokens, without spaces or commas')
}

const readHeartbeat = read.fields({
  interval: read.finiteDuration,
  timeout: read.finiteDuration,
  message: (value, name) => {
    if (isMessage(value)) return value
    throw read.wrong(name, "a string or a Uint8Array", value)
  }
})

const readReconnect = (value: unknown): Settings["reconnect"] => {
  const given = read.fields({
    schedule: read.schedule,
    when: read.callback<(error: CallError) => boolean>(),
    resetAfter: read.duration
  })(read.isSchedule(value) ? { schedule: value } : value, "reconnect")
  return {
    when: isPassing,
    resetAfter: 30_000,
    ...given,
    schedule: read.required(given.schedule, "reconnect.schedule")
  }
}

// The framing library keeps its limit in 32 bits.
const readLimit = read.number(
  "a whole number of bytes from 1 to 2147483647",
  (value) => Number.isInteger(value) && value > 0 && value < 2 ** 31
)

export const readSettings = (url: unknown, options: Readonly<Record<string, unknown>>): Settings => {
  const { protocols = [], schema, sendSchema, heartbeat = {}, reconnect = false, onOpen, ...others } = options
  const { maxMessageBytes = 16 * 1024 * 1024, timeout, baseUrl, ...call } = others
  if (typeof url !== "string") throw new InputError("the URL must be a string or a URL")
  const limits = (read.isOptionsObject(timeout) ? timeout : { total: timeout }) as Readonly<Record<string, unknown>>
  return {
    url,
    call: {
      ...call,
      baseUrl: asHttp(baseUrl) as Options["baseUrl"],
      // A quiet socket is healthy: the heartbeat finds a dead one.
      timeout: { ...limits, idle: limits.idle ?? Infinity } as Options["timeout"]
    },
    protocols: readProtocols(protocols),
    schema: readSchema(schema, "schema"),
    sendSchema: readSchema(sendSchema, "sendSchema"),
    maxMessageBytes: readLimit(maxMessageBytes, "maxMessageBytes"),
    heartbeat:
      heartbeat === false ? undefined : { interval: 30_000, timeout: 10_000, ...readHeartbeat(heartbeat, "heartbeat") },
    reconnect: reconnect === false ? undefined : readReconnect(reconnect),
    onOpen: onOpen === undefined ? undefined : read.callback<NonNullable<Settings["onOpen"]>>()(onOpen, "onOpen")
  }
}
