import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { decodeEntry, encodeEntry, ENTRY_VERSION } from "../../rules/cache/entry.js"
import type { Stored } from "../../rules/cache/Stored.js"
import type { HeaderRecord } from "../../rules/http/headers.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import type { Call } from "../state/Call.js"
import { copyOf, type HopRequest } from "../state/RequestState.js"
import { ask } from "../waiting/guard.js"
import { Slots } from "./Slots.js"

/** The most of its remaining time that a call spends on one question to the store. */
const SHARE_OF_DEADLINE = 0.25
const IN_IDENTITY = new Set(["authorization", "cookie"])
/** Each one doubles the deletions that a write costs. */
const MOST_OPTIONAL_SECRETS = 4
const NONE: ReadonlyArray<Stored> = []

/** The headers that may say who is calling. Few servers put a tenant's header in `Vary`, and a random key is nobody's. */
export const callerHeaders = ({ redactor, settings }: Call, headers: HeaderRecord): ReadonlyArray<string> =>
  Object.keys(headers).filter((name) => {
    if (settings.headers.some(({ isAmbient, value }) => isAmbient && value.get(name) !== undefined)) return true
    if (settings.idempotencyKey === true && name === settings.idempotencyHeader.name) return false
    return redactor.isSecretName(name) || redactor.isSecret(headers[name] ?? "")
  })

/** The store, as a call sees it: keyed by URL and caller, and never a cause of failure. */
export class Entries {
  readonly slots = new Slots()
  readonly digest: (text: string) => string
  readonly #store: HttpCacheService
  /** Keeps apart the entries of clients that share a store but not a certificate, a socket or what they may reach. */
  readonly #connectionIdentity: string
  #hasWarned = false

  constructor(store: HttpCacheService, digest: (text: string) => string, connectionIdentity: string) {
    this.#connectionIdentity = connectionIdentity && digest(connectionIdentity)
    this.#store = store
    this.digest = digest
  }

  keyOf(request: HopRequest, href: string, secrets = callerHeaders(callOf(request), request.headers)): string {
    const { headers } = request
    let text = `${this.#connectionIdentity}${href}\n${headers.host ?? ""}\n${stateOf(request).hop.identity}`
    for (const name of secrets.toSorted()) text += `\n${name}:${headers[name] ?? ""}`
    return `${String(ENTRY_VERSION)}-${this.digest(text)}`
  }

  /** A write often carries a secret that the same caller's reads do not, such as a CSRF token. */
  keysChangedBy(request: HopRequest, href: string): ReadonlyArray<string> {
    const secrets = callerHeaders(callOf(request), request.headers)
    let subsets: Array<ReadonlyArray<string>> = [secrets]
    for (const name of secrets.filter((each) => !IN_IDENTITY.has(each)).slice(0, MOST_OPTIONAL_SECRETS)) {
      subsets = subsets.flatMap((names) => [names, names.filter((other) => other !== name)])
    }
    return subsets.map((names) => this.keyOf(request, href, names))
  }

  read(request: HopRequest, key: string): Effect.Effect<ReadonlyArray<Stored>> {
    return Effect.flatMap(
      this.#ask(request, () => this.#store.get(key)),
      (found) => {
        if (found === undefined || Option.isNone(found)) return Effect.succeed(NONE)
        const variants = decodeEntry(key, found.value)
        if (variants !== undefined || this.#hasWarned) return Effect.succeed(variants ?? NONE)
        this.#hasWarned = true
        return Effect.as(
          Effect.logWarning("effect-courier: the cache holds an entry that cannot be read; it is a miss."),
          NONE
        )
      }
    )
  }

  write(request: HopRequest, key: string, variants: ReadonlyArray<Stored>, ttlMs: number): Effect.Effect<unknown> {
    return this.#ask(request, () => this.#store.set(key, encodeEntry(key, variants), Math.ceil(ttlMs)))
  }

  remove(request: HopRequest, key: string): Effect.Effect<unknown> {
    this.slots.invalidate(key)
    return this.#ask(request, () => this.#store.delete(key))
  }

  get clear(): Effect.Effect<void> {
    return Effect.suspend(() => {
      this.slots.invalidate()
      return Effect.ignore(this.#store.clear)
    })
  }

  /** The client has wrapped any store that can fail, and that goes on with the work when a call stops waiting for it. */
  #ask<A>(request: HopRequest, question: () => Effect.Effect<A, unknown>): Effect.Effect<A | undefined> {
    const now = callOf(request).now()
    const hurried = copyOf(request)
    hurried.deadline = now + Math.max(0, request.deadline - now) * SHARE_OF_DEADLINE
    return Effect.orElseSucceed(ask(hurried, "the cache", question), () => undefined)
  }
}
