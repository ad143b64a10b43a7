import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { subscribe, unsubscribe } from "node:diagnostics_channel"
import type { Socket } from "node:net"
import type { HttpRequest, HttpTracerService } from "../../entries/index.js"
import type { Failure } from "../frame/exit.js"
import type { Sink } from "../frame/sink.js"
import { type Field, fieldsOf, type Head, printHead } from "./print.js"

export interface Answer {
  readonly head: Head
  /** As the server wrote them, where that is known. */
  readonly fields: ReadonlyArray<Field>
  /** Absent for an answer from the cache. */
  readonly request: HttpRequest | undefined
  readonly leftAt: number
}

type Addresses = Partial<Pick<Socket, "remoteAddress" | "remotePort" | "localAddress" | "localPort">>

const listen = (channel: string, listener: (message: unknown) => void): Effect.Effect<void, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => subscribe(channel, listener)),
    () => Effect.sync(() => unsubscribe(channel, listener))
  )

/** What came back for one URL, for --dump-header and --write-out. */
export class Trace {
  startedAt = 0
  answers: Array<Answer> = []
  attempts = 0
  connects = 0
  /** Of the latest connection. */
  addresses: Addresses = {}
  /** Bytes of the body. */
  received = 0
  /** Why the headers could not be saved. */
  failure: Failure | undefined
  readonly #dump: Sink | undefined
  #raw: { readonly statusCode: number; readonly headers: ReadonlyArray<Buffer> } | undefined

  constructor(dump: Sink | undefined) {
    this.#dump = dump
  }

  begin(): void {
    this.startedAt = performance.now()
    this.answers = []
    this.attempts = this.connects = this.received = 0
  }

  /** A response has names in lower case, repeats joined and no addresses. Node's diagnostics channels have the rest. */
  readonly watchWire = Effect.zipRight(
    listen("undici:request:headers", (message) => {
      const { statusCode, headers } = (message as { response: { statusCode: number; headers: Array<Buffer> } }).response
      this.#raw = { statusCode, headers: headers.map((bytes) => Buffer.from(bytes)) }
    }),
    listen("net.client.socket", (message) => {
      const { socket } = message as { socket: Socket }
      socket.once("connect", () => {
        const { remoteAddress, remotePort, localAddress, localPort } = socket
        this.addresses = { remoteAddress, remotePort, localAddress, localPort } as Addresses
        this.connects++
      })
    })
  )

  readonly tracer: HttpTracerService = {
    attempt: (request, _, next) =>
      Effect.suspend(() => {
        const leftAt = performance.now()
        this.attempts++
        return Effect.tap(next(request), (head) => this.#add(head, request, leftAt))
      })
  }

  /** Takes a call's response, which no attempt has brought if it comes from the cache. */
  answered(head: Head): Effect.Effect<void> {
    return this.answers.at(-1)?.head.status === head.status
      ? Effect.void
      : this.#add(head, undefined, performance.now())
  }

  #add(head: Head, request: HttpRequest | undefined, leftAt: number): Effect.Effect<void> {
    const raw = this.#raw?.statusCode === head.status && head.httpVersion !== "2" ? this.#raw.headers : undefined
    this.#raw = undefined
    const texts = raw?.map((bytes) => bytes.toString("latin1"))
    const fields =
      texts?.flatMap((name, at): Array<Field> => (at % 2 === 0 ? [[name, texts[at + 1] ?? ""]] : [])) ?? fieldsOf(head)
    if (this.answers.length > 1000) this.answers.splice(1, 1)
    this.answers.push({ head, fields, request, leftAt })
    if (this.#dump === undefined) return Effect.void
    return Effect.catchAll(printHead(this.#dump, head, fields), (failure) =>
      Effect.sync(() => void (this.failure ??= failure))
    )
  }
}
