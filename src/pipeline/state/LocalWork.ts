import type { ByteSource } from "../../schemas/ByteSource.js"
import type { ByteStream, FileOptions } from "../../schemas/Body.js"
import type { Compression } from "../../options/compression.js"

/** Undoes one content coding. Bad data is reported with an `InputError`. */
export interface Decoder {
  /** For a small body that is already here. Nothing if the result is too large to make in one go. */
  whole(bytes: Uint8Array): Uint8Array | undefined
  streaming(source: ByteSource, dictionaries?: ReadonlyArray<Uint8Array>): ByteSource
}

/** Compresses a body as it is read. With `isLive`, what has come so far goes out whenever the source pauses. */
export type Encode = (
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  compression: Compression,
  isLive: boolean
) => AsyncIterable<Uint8Array>

/** What a platform does for a call that takes real time, but no network. */
export interface LocalWork {
  /** By coding, in the order of `Accept-Encoding`. */
  readonly decoders: ReadonlyMap<string, Decoder>
  readonly encode?: Encode | undefined
  readonly openFile: (
    path: string | URL,
    options: FileOptions
  ) => Promise<{ readonly size: number; readonly open: () => ByteStream }>
}
