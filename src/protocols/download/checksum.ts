import { createHash, getHashes } from "node:crypto"
import { createReadStream } from "node:fs"
import * as Effect from "effect/Effect"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import { diskError, DownloadError, onDisk } from "./DownloadError.js"
import type { PartFile } from "./PartFile.js"

/** The checksum that the whole file must have. */
export interface Checksum {
  /** A hash of `node:crypto`, such as `"sha256"`. */
  readonly algorithm: string
  /** In hexadecimal or base64. */
  readonly digest: string
}

/** The digest comes out in hexadecimal. One that no file can have is refused before the download, not after it. */
export const readChecksum: read.Reader<Checksum> = (value, name) => {
  const given = read.fields({ algorithm: read.text, digest: read.text })(value, name)
  const algorithm = read.required(given.algorithm, `${name}.algorithm`).toLowerCase()
  const digest = read.required(given.digest, `${name}.digest`).trim()
  if (!getHashes().includes(algorithm))
    throw new InputError(`option "${name}.algorithm" must be a hash such as "sha256"`)
  const { length } = createHash(algorithm).digest()
  const isHex = digest.length === 2 * length && /^[\da-f]+$/i.test(digest)
  const bytes = Buffer.from(digest, isHex ? "hex" : "base64")
  if (bytes.length !== length) {
    throw new InputError(`option "${name}.digest" must be ${String(length)} bytes in hexadecimal or base64`)
  }
  return { algorithm, digest: bytes.toString("hex") }
}

/** Hashes what is on disk, so that the bytes of earlier runs are checked too. A wrong file is discarded. */
export const verify = (part: PartFile, { algorithm, digest }: Checksum): Effect.Effect<void, DownloadError> =>
  Effect.gen(function* () {
    const actual = yield* Effect.tryPromise({
      try: async (signal) => {
        const hash = createHash(algorithm)
        for await (const chunk of createReadStream(part.path, { signal, highWaterMark: 1 << 20 }))
          hash.update(chunk as Buffer)
        return hash.digest("hex")
      },
      catch: (thrown) => diskError(part.target, thrown)
    })
    if (actual === digest) return
    yield* onDisk(part.target, () => part.discard())
    yield* new DownloadError({ path: part.target, reason: { _tag: "Checksum", algorithm, expected: digest, actual } })
  })
