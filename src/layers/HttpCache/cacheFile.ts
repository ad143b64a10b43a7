import { createHash } from "node:crypto"

/** Each layout has a folder of its own, so that two releases can share a directory. */
export const FOLDER = "effect-courier-v1"
export const ENTRY_NAME = /^[\da-f]{64}\.entry$/
export const TEMPORARY_NAME = /^[\da-f]{64}\.entry\.[\da-f-]{36}\.tmp$/

const MAGIC = Buffer.from("ECF1")
const EXPIRY_AT = MAGIC.length
const DIGEST_AT = EXPIRY_AT + 8
export const HEADER_BYTES = DIGEST_AT + 32

export const nameOf = (key: string): string => `${createHash("sha256").update(key).digest("hex")}.entry`

/** It covers the name too, so that a file which was moved is not taken for another key's. */
const digest = (name: string, header: Buffer, entry: Uint8Array): Buffer =>
  createHash("sha256").update(name).update(header.subarray(0, DIGEST_AT)).update(entry).digest()

export const encode = (name: string, entry: Uint8Array, expiresAt: number): Buffer => {
  const file = Buffer.concat([MAGIC, Buffer.alloc(HEADER_BYTES - MAGIC.length), entry])
  file.writeDoubleBE(expiresAt, EXPIRY_AT)
  digest(name, file, entry).copy(file, DIGEST_AT)
  return file
}

/** The entry, unless the file is damaged or has expired. */
export const decode = (name: string, file: Buffer, now: number): Uint8Array | undefined => {
  if (file.length < HEADER_BYTES || file.readDoubleBE(EXPIRY_AT) <= now) return undefined
  const entry = new Uint8Array(file.buffer, file.byteOffset + HEADER_BYTES, file.length - HEADER_BYTES)
  return digest(name, file, entry).equals(file.subarray(DIGEST_AT, HEADER_BYTES)) ? entry : undefined
}
