import * as Effect from "effect/Effect"
import { concatBytes, NO_BYTES } from "../../rules/data/bytes.js"
import type { Directives } from "../../rules/cache/directives.js"
import type { Head } from "../../rules/cache/freshness.js"
import { answerRange } from "../../rules/cache/ranges.js"
import { requestDirectives } from "../../rules/cache/reuse.js"
import type { CachePolicy, Stored } from "../../rules/cache/Stored.js"
import { headersToStore, keepFor } from "../../rules/cache/storing.js"
import { matchesVariant, variesOf } from "../../rules/cache/vary.js"
import type { HeaderRecord } from "../../rules/http/headers.js"
import type { Redactor } from "../../rules/secrets/Redactor.js"
import { decodeText } from "../../rules/data/text.js"
import { percentDecoded } from "../../rules/url/url.js"
import type { ByteSource } from "../../schemas/ByteSource.js"
import type { CacheResult } from "../../schemas/HttpResponse.js"
import { ResponseValue } from "../../schemas/ResponseValue.js"
import { DEFAULT_MAX_BODY_BYTES } from "../../options/Settings.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { willFollow } from "../call/redirects.js"
import { type HopRequest } from "../state/RequestState.js"
import { type Entries, callerHeaders } from "./Entries.js"
import type { Slot } from "./Slots.js"

/** An entry is read whole, so both the number of its responses and the size of the older ones are bounded. */
const MOST_VARIANTS = 8
const MOST_OLDER_BYTES = 1024 * 1024
/** A stream is stored only if holding a copy of it is no burden. */
const MOST_STREAMED_BYTES = 4 * 1024 * 1024

const isSameVariant = (a: Stored, b: Stored): boolean => JSON.stringify(a.varies) === JSON.stringify(b.varies)

/** A hit signs nothing, so its call would not know the secret to keep it from an error or from another origin. */
const echoesSecret = (redactor: Redactor, { status, headers, bytes }: ResponseValue): boolean => {
  if (status < 300) return false
  const shown = [
    ...Object.values(headers),
    percentDecoded(headers.location ?? ""),
    decodeText(bytes, headers["content-type"])
  ].join("\n")
  return redactor.credentials(shown) !== shown
}

/** Calls `onEnd` once: with the body if it was read whole and is small enough, and else with nothing. */
const copying = (source: ByteSource, onEnd: (body: Uint8Array | undefined) => void): ByteSource => {
  let chunks: Array<Uint8Array> | undefined = []
  let size = 0
  let isOver = false
  const end = (whole: ReadonlyArray<Uint8Array> | undefined): void => {
    if (!isOver) onEnd(whole && concatBytes(whole))
    isOver = true
  }
  return {
    async read() {
      const chunk = await source.read().catch((error: unknown) => {
        end(undefined)
        throw error
      })
      if (chunk === undefined) end(chunks)
      else if ((size += chunk.length) > MOST_STREAMED_BYTES) chunks = undefined
      else chunks?.push(new Uint8Array(chunk))
      return chunk
    },
    cancel() {
      end(undefined)
      source.cancel()
    }
  }
}

/** One request's dealings with the entry of its URL: what it finds there, and what it puts there. */
export class Lookup {
  readonly request: HopRequest
  readonly key: string
  readonly slot: Slot
  readonly policy: CachePolicy
  readonly asked: Directives
  readonly entries: Entries
  /** The request's headers as the server will see them, as far as is known here. */
  headers: HeaderRecord
  #variants: ReadonlyArray<Stored> = []
  readonly #generation: number
  readonly #writtenBefore: Stored | undefined

  /** Whoever makes one must `end` it. */
  constructor(entries: Entries, request: HopRequest, key: string, policy: CachePolicy) {
    this.entries = entries
    this.request = request
    this.key = key
    this.policy = policy
    this.slot = entries.slots.enter(key)
    this.asked = requestDirectives(request.headers)
    this.headers = request.headers
    this.#generation = this.slot.generation
    this.#writtenBefore = this.slot.written
  }

  /** What the store held, until the entry is invalidated. */
  get variants(): ReadonlyArray<Stored> {
    return this.#generation === this.slot.generation ? this.#variants : []
  }

  set variants(read: ReadonlyArray<Stored>) {
    this.#variants = read
  }

  /** What another call has fetched too lately for the store to have shown it. */
  get #latest(): Stored | undefined {
    return this.slot.latest === this.#writtenBefore ? undefined : this.slot.latest
  }

  end(): void {
    this.entries.slots.leave(this.key, this.slot)
  }

  /** The newest response that fits this request, fresh or not. */
  find(): Stored | undefined {
    const { settings } = callOf(this.request)
    const fits = (stored: Stored): boolean =>
      matchesVariant(stored, this.headers, this.entries.digest) &&
      stored.body.length <= (settings.maxBodyBytes.limit ?? DEFAULT_MAX_BODY_BYTES) &&
      (stored.hasBody || willFollow(settings, stored))
    const latest = this.#latest
    return latest && fits(latest) ? latest : this.variants.find(fits)
  }

  /** A stored response as this request's answer. Nothing if it asks for a range that the server must cut. */
  answer(stored: Stored, result: CacheResult, ageMs: number | undefined): ResponseValue | undefined {
    const { request } = this
    const part = answerRange(stored, request.headers)
    if (part === undefined) return undefined
    const headers: Record<string, string> = Object.assign({}, part.headers)
    if (ageMs !== undefined) headers.age = String(Math.floor(ageMs / 1000))
    const body = request.method === "HEAD" ? NO_BYTES : new Uint8Array(part.body)
    const response = new ResponseValue(request, part.status, part.statusText, headers, body)
    response.httpVersion = part.httpVersion
    return this.mark(response, result)
  }

  mark(response: ResponseValue, result: CacheResult): ResponseValue {
    response.cache = result
    response.notes.evict = () => this.entries.remove(this.request, this.key)
    return response
  }

  /** Stores the server's response if it may be, now or when its stream has been read. Gives what was stored now. */
  keep(response: ResponseValue, head: Head, generation: number): Effect.Effect<Stored | undefined> {
    const call = callOf(this.request)
    const notes = response.notes
    const isRefused = notes.isClassified && notes.verdict !== "ok"
    const headers = headersToStore(head.headers)
    const sent = this.#sentHeaders(response)
    const isStorable = keepFor({ ...head, headers }, this.policy, head.receivedAt) !== undefined
    // A browser follows redirects unseen, and where one led says nothing of how long it will lead there.
    if (call.settings.pageUrl && response.url !== this.request.url.href) return Effect.succeed(undefined)
    if (sent === undefined || isRefused || response.truncated || !isStorable) return Effect.succeed(undefined)
    if (echoesSecret(call.redactor, response)) return Effect.succeed(undefined)

    const hasBody = !willFollow(call.settings, response) || headers["content-length"] === "0"
    const varies = variesOf(headers.vary, sent, this.entries.digest)
    const put = (body: Uint8Array): Effect.Effect<Stored | undefined> =>
      this.put({ ...head, headers, body, hasBody, varies }, generation)
    if (notes.open === undefined) return put(new Uint8Array(response.bytes))

    const { source } = notes.open
    // It keeps the slot, and so hears of invalidations, for as long as the stream is read.
    const held = new Lookup(this.entries, this.request, this.key, this.policy)
    const copy = copying(source, (body) => {
      call.openBodies?.delete(copy)
      if (body && !response.truncated) call.fork(put(body))
      held.end()
    })
    call.openBodies?.delete(source)
    ;(call.openBodies ??= new Set()).add(copy)
    notes.open = { ...notes.open, source: copy }
    return Effect.succeed(undefined)
  }

  put(stored: Stored, generation: number): Effect.Effect<Stored | undefined> {
    const now = callOf(this.request).wallTime()
    const ttlMs = keepFor(stored, this.policy, now)
    if (generation !== this.slot.generation) return Effect.succeed(undefined)
    if (ttlMs === undefined) return Effect.as(this.entries.remove(this.request, this.key), undefined)
    let olderBytes = 0
    const older = [this.#latest ?? [], this.variants]
      .flat()
      .filter((other) => !matchesVariant(other, this.headers, this.entries.digest) && !isSameVariant(other, stored))
      .filter((other, at, all) => all.findIndex((first) => isSameVariant(first, other)) === at)
      .filter((other, at) => at < MOST_VARIANTS - 1 && (olderBytes += other.body.length) <= MOST_OLDER_BYTES)
    const longestMs = Math.max(ttlMs, ...older.map((other) => keepFor(other, this.policy, now) ?? 0))
    this.slot.latest = stored
    return Effect.map(this.entries.write(this.request, this.key, [stored, ...older], longestMs), () => {
      if (this.slot.latest === stored) this.slot.written = stored
      return stored
    })
  }

  /** Whether the response is to the caller and the URL that the key stands for. */
  isOwn(response: ResponseValue): boolean {
    return this.#sentHeaders(response) !== undefined
  }

  /**
   * The headers for `Vary`: as they were sent, but without what the credentials added, which the key stands for.
   * Nothing if an `attemptMiddleware` said who is calling or sent it elsewhere, since the key cannot know of that.
   */
  #sentHeaders(response: ResponseValue): HeaderRecord | undefined {
    const { call, hop } = stateOf(this.request)
    const { unsigned = this.request } = response.notes
    if (call.settings.attemptMiddleware.length > 0) {
      const isAdded = (name: string): boolean => unsigned.headers[name] !== this.headers[name]
      const telling = ["host", ...callerHeaders(call, unsigned.headers)]
      if (unsigned.url.href !== hop.url.href || telling.some(isAdded)) return undefined
    }
    return unsigned.headers
  }
}
