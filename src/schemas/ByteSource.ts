/**
 * A body that is read one chunk at a time. It stands in for a Stream inside the client, where setting one up would
 * cost more than all the rest of a call.
 */
export interface ByteSource {
  /** The next chunk, or `undefined` at the end. One read at a time. */
  read(): Promise<Uint8Array | undefined>
  /** Frees whatever feeds it. Safe to call at any time, and again. */
  cancel(): void
}

export const sourceOfBytes = (bytes: Uint8Array): ByteSource => {
  let rest = bytes.length > 0 ? bytes : undefined
  return {
    read() {
      const chunk = rest
      rest = undefined
      return Promise.resolve(chunk)
    },
    cancel() {
      rest = undefined
    }
  }
}

export const sourceOfIterable = (chunks: AsyncIterable<Uint8Array>): ByteSource => {
  const iterator = chunks[Symbol.asyncIterator]()
  return {
    async read() {
      const result = await iterator.next()
      return result.done ? undefined : result.value
    },
    cancel() {
      // Nobody is left to hear of a failure to clean up.
      iterator.return?.().catch(() => undefined)
    }
  }
}
