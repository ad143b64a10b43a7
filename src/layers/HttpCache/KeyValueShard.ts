import { sha256 } from "@noble/hashes/sha2"
import { bytesToHex } from "@noble/hashes/utils"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { encodeText } from "../../rules/data/text.js"
import { fromBase64, toBase64 } from "./base64.js"
import { type KeyValueStore, readText } from "../../runtime/keyValueStore.js"
import { makeMutex } from "../../runtime/workers.js"

const SLOTS = Array.from({ length: 128 }, (_, slot) => slot)

/** One entry in an index. `size` is that of its text, and `digest` that of its bytes. */
type Row = readonly [id: string, slot: number, size: number, expiresAt: number, digest: string]

const digestOf = (bytes: Uint8Array): string => bytesToHex(sha256(bytes)).slice(0, 32)

export const idOf = (key: string): string => digestOf(encodeText(key))

const FIELDS = ["string", "number", "number", "number", "string"]

const isRow = (row: unknown): row is Row =>
  Array.isArray(row) && FIELDS.every((type, at) => typeof row[at] === type) && (row[1] as number) in SLOTS

/** An index that is missing or damaged is empty. */
const rowsIn = (text = "[]"): ReadonlyArray<Row> => {
  try {
    return (JSON.parse(text) as Array<unknown>).filter(isRow)
  } catch {
    return []
  }
}

const entryIn = (text: string | undefined, [, , , , digest]: Row): Option.Option<Uint8Array> =>
  Option.fromNullable(text).pipe(
    Option.flatMap(Option.liftThrowable(fromBase64)),
    Option.filter((entry) => digestOf(entry) === digest)
  )

/**
 * A fixed set of keys, and an index of what they hold, oldest first. A KeyValueStore has no expiry, lock or atomic
 * write, and not every one can list its keys. So an entry that a crash or another process drops from the index stays
 * under a key that will be used again, and one that does not match its row is a miss.
 */
export class KeyValueShard {
  readonly #store: KeyValueStore
  readonly #prefix: string
  readonly #maxBytes: number
  readonly #alone = makeMutex()
  #changesBegun = 0
  #changesEnded = 0

  constructor(store: KeyValueStore, prefix: string, maxBytes: number) {
    this.#store = store
    this.#prefix = prefix
    this.#maxBytes = maxBytes
  }

  /** Reads do not wait for each other. A miss that overlapped a change may have seen half of it, and is tried again. */
  get(id: string): Effect.Effect<Option.Option<Uint8Array>, unknown> {
    const read = Effect.gen(this, function* () {
      const now = yield* Clock.currentTimeMillis
      const row = (yield* this.#rows()).find(([each, , , expiresAt]) => each === id && now < expiresAt)
      return row ? entryIn(yield* readText(this.#store, this.#keyOf(row[1])), row) : Option.none()
    })
    return Effect.suspend(() => {
      const ended = this.#changesEnded
      return Effect.flatMap(read, (found) =>
        Option.isNone(found) && this.#changesBegun > ended ? this.#alone(read) : Effect.succeed(found)
      )
    })
  }

  /** Also sweeps: what has expired goes, and then the oldest entries until the new one fits. */
  set(id: string, entry: Uint8Array, ttlMs: number): Effect.Effect<void, unknown> {
    const size = 4 * Math.ceil(entry.length / 3)
    if (size > this.#maxBytes || !(ttlMs > 0)) return this.delete(id)
    return this.#change(
      Effect.gen(this, function* () {
        const now = yield* Clock.currentTimeMillis
        const rows = yield* this.#rows()
        const live = rows.filter(([each, , , expiresAt]) => each !== id && now < expiresAt)
        let total = live.reduce((sum, row) => sum + row[2], size)
        const kept = live.filter((row, at) => {
          const fits = total <= this.#maxBytes && live.length - at < SLOTS.length
          if (!fits) total -= row[2]
          return fits
        })
        const taken = new Set(kept.map((row) => row[1]))
        const slot = SLOTS.findIndex((each) => !taken.has(each))
        yield* this.#remove(rows.map((row) => row[1]).filter((each) => each !== slot && !taken.has(each)))
        // As text, which every store takes. The platform's `prefix` also forgets `getUint8Array`.
        yield* this.#store.set(this.#keyOf(slot), toBase64(entry))
        const expiresAt = Math.min(Math.ceil(now + ttlMs), Number.MAX_SAFE_INTEGER)
        yield* this.#write([...kept, [id, slot, size, expiresAt, digestOf(entry)]])
      })
    )
  }

  delete(id: string): Effect.Effect<void, unknown> {
    return this.#change(
      Effect.gen(this, function* () {
        const rows = yield* this.#rows()
        const row = rows.find(([each]) => each === id)
        if (row === undefined) return
        // The entry goes first, as another process may write the row back.
        yield* this.#remove([row[1]])
        yield* this.#write(rows.filter((each) => each !== row))
      })
    )
  }

  /** Every slot, whether or not the index knows of it. */
  clear(): Effect.Effect<void, unknown> {
    return this.#change(this.#remove(["index", ...SLOTS]))
  }

  #change(work: Effect.Effect<void, unknown>): Effect.Effect<void, unknown> {
    const counted = Effect.suspend(() => {
      this.#changesBegun++
      return Effect.ensuring(
        work,
        Effect.sync(() => this.#changesEnded++)
      )
    })
    return this.#alone(counted)
  }

  #keyOf(name: number | string): string {
    return this.#prefix + String(name)
  }

  #rows(): Effect.Effect<ReadonlyArray<Row>, unknown> {
    return Effect.map(readText(this.#store, this.#keyOf("index")), rowsIn)
  }

  #write(rows: ReadonlyArray<Row>): Effect.Effect<void, unknown> {
    return this.#store.set(this.#keyOf("index"), JSON.stringify(rows))
  }

  /** Some stores fail to remove a key that they do not have. */
  #remove(names: ReadonlyArray<number | string>): Effect.Effect<void, unknown> {
    const remove = (key: string): Effect.Effect<void, unknown> =>
      Effect.catchAll(this.#store.remove(key), (error) =>
        Effect.flatMap(this.#store.has(key), (isThere) => (isThere ? Effect.fail(error) : Effect.void))
      )
    return Effect.forEach(names, (name) => remove(this.#keyOf(name)), { concurrency: 16, discard: true })
  }
}
