import { EMPTY_FINGERPRINT, extend, isSameFingerprint } from "./fingerprint.js"
import { InputError } from "../InputError.js"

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
  #longest = { size: 0, hash: EMPTY_FINGERPRINT, isWhole: false }

  /** One reading of the body. Its checks throw an `InputError`. */
  pass(declaredSize: number | undefined, isRepeatable: boolean): Pass {
    const earlier = this.#longest
    let size = 0
    let hash = EMPTY_FINGERPRINT
    const differs = (how: string): InputError =>
      new InputError(`the body was ${how} when it was read again, so the retry was abandoned`)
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
          if (!isSameFingerprint(extend(hash, chunk.subarray(0, unseen)), earlier.hash)) throw differs("different")
          hash = extend(earlier.hash, chunk.subarray(unseen))
        } else hash = extend(hash, chunk)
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
