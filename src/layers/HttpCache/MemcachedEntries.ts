import { createHash, randomBytes } from "node:crypto"
import { messageOf } from "../../rules/InputError.js"
import { ChangeQueue } from "./ChangeQueue.js"

/** What is used of a `MemcacheClient` from `memcache-client`. */
export interface Client {
  get(keys: Array<string>): Promise<unknown>
  set(key: string, value: Buffer, options: { lifetime: number }): Promise<unknown>
  add(key: string, value: Buffer, options: { lifetime: number }): Promise<unknown>
  delete(key: string): Promise<unknown>
}

const GENERATION_BYTES = 16
/** memcached reads a longer lifetime as a date, which would depend on two clocks agreeing. */
const MOST_SECONDS = 30 * 24 * 3600
const FOREVER = { lifetime: 0 }

const isGeneration = (value: unknown): value is Buffer => Buffer.isBuffer(value) && value.length === GENERATION_BYTES

const unless =
  (reply: string) =>
  (thrown: unknown): undefined => {
    if (messageOf(thrown) !== reply) throw thrown
    return undefined
  }

/**
 * memcached cannot list keys, and its flush takes everyone's. So each value starts with the prefix's random
 * generation, and counts only while that is current. If the generation is evicted, all entries go and none returns.
 */
export class MemcachedEntries {
  readonly #client: Client
  readonly #prefix: string
  readonly #generationKey: string
  /** A write takes two round trips, so the connection alone does not keep changes in order. */
  readonly #changes = new ChangeQueue()

  constructor(client: Client, prefix: string) {
    this.#client = client
    this.#prefix = `${prefix}v1:cache:`
    this.#generationKey = `${this.#prefix}generation`
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const [generation, value] = await this.#read([this.#generationKey, this.#keyOf(key)])
    if (!isGeneration(generation) || !Buffer.isBuffer(value)) return undefined
    // A copy, as the value may be a view of a larger buffer that the connection filled.
    return generation.equals(value.subarray(0, GENERATION_BYTES))
      ? new Uint8Array(value.subarray(GENERATION_BYTES))
      : undefined
  }

  set(key: string, entry: Uint8Array, ttlMs: number): Promise<void> {
    // The server's clock ticks once a second, so an item can go up to a second early.
    const lifetime = Math.min(Math.ceil(ttlMs / 1000) + 1, MOST_SECONDS)
    return this.#inTurn(key, async (stored) => {
      const value = Buffer.concat([await this.#generation(), entry])
      // A server that refuses a value drops the older one itself.
      await this.#client.set(stored, value, { lifetime }).catch(unless("SERVER_ERROR object too large for cache"))
    })
  }

  delete(key: string): Promise<void> {
    return this.#inTurn(key, (stored) => this.#client.delete(stored).catch(unless("NOT_FOUND")))
  }

  async clear(): Promise<void> {
    await this.#client.delete(this.#generationKey).catch(unless("NOT_FOUND"))
  }

  /** A hash fits the protocol's 250 bytes and cannot hold a space or a line break. */
  #keyOf(key: string): string {
    return this.#prefix + createHash("sha256").update(key).digest("base64url")
  }

  #inTurn(key: string, change: (stored: string) => Promise<unknown>): Promise<void> {
    return this.#changes.run(key, async () => change(this.#keyOf(key)))
  }

  /** `undefined` for a key that is absent, and `null` for values that the library could not unpack. */
  async #read(keys: Array<string>): Promise<ReadonlyArray<unknown>> {
    try {
      const found = (await this.#client.get(keys)) as Readonly<Record<string, { readonly value: unknown } | undefined>>
      return keys.map((key) => found[key]?.value)
    } catch (thrown) {
      if (thrown instanceof Error && ["SyntaxError", "AssertionError"].includes(thrown.name))
        return keys.map(() => null)
      throw thrown
    }
  }

  async #generation(): Promise<Buffer> {
    const [current] = await this.#read([this.#generationKey])
    if (isGeneration(current)) return current
    const fresh = randomBytes(GENERATION_BYTES)
    if (current === undefined) await this.#client.add(this.#generationKey, fresh, FOREVER).catch(unless("NOT_STORED"))
    else await this.#client.set(this.#generationKey, fresh, FOREVER)
    // Another writer may have come first.
    const [agreed] = await this.#read([this.#generationKey])
    return isGeneration(agreed) ? agreed : fresh
  }
}
