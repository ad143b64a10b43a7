import { InputError } from "./InputError.js"

const FNV_OFFSET = 0x811c9dc5

const fnv1a = (start: number, bytes: Uint8Array): number => {
  let hash = start
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193)
  return hash
}

export interface Pass {
  /** Checks a chunk before it is sent. */
  readonly next: (chunk: Uint8Array) => void
  /** Checks the end before it is sent. */
  readonly end: () => void
}

/**
 * Remembers what a streamed body has given so far. A function that returns a half-read stream, or a file that has
 * changed, would otherwise turn a retry into a different request that the server accepts as whole.
 */
export class ReplayCheck {
  #longest = { size: 0, hash: FNV_OFFSET, isWhole: false }

  /** One reading of the body. Its checks throw an `InputError`. */
  pass(declaredSize: number | undefined, isRepeatable: boolean): Pass {
    const earlier = this.#longest
    let size = 0
    let hash = FNV_OFFSET
    const differs = (how: string): InputError =>
      new InputError(`the body was ${how} when it was read again, so the repeat was abandoned`)
    const missesLength = (how: string): InputError =>
      new InputError(`the body is ${how} than its stated ${String(declaredSize)} bytes`)

    return {
      next: (chunk) => {
        const unseen = earlier.size - size
        size += chunk.length
        if (declaredSize !== undefined && size > declaredSize) throw missesLength("longer")
        if (!isRepeatable) return
        if (earlier.isWhole && size > earlier.size) throw differs("longer")
        if (unseen > 0 && unseen <= chunk.length) {
          if (fnv1a(hash, chunk.subarray(0, unseen)) !== earlier.hash) throw differs("different")
          hash = fnv1a(earlier.hash, chunk.subarray(unseen))
        } else hash = fnv1a(hash, chunk)
        if (size > this.#longest.size) this.#longest = { size, hash, isWhole: false }
      },
      end: () => {
        if (size < earlier.size) throw differs("shorter")
        if (declaredSize !== undefined && size < declaredSize) throw missesLength("shorter")
        this.#longest = { size, hash, isWhole: true }
      }
    }
  }
}
