import { uuidOf } from "../rules/data/uuid.js"

/** Browsers keep `crypto.randomUUID` from pages that came over plain HTTP. */
export const randomUuid = (): string =>
  (crypto as Partial<Crypto>).randomUUID?.() ?? uuidOf(crypto.getRandomValues(new Uint8Array(16)))

/** For what must only be unique in this process. Workers allow no `crypto` at module scope, where layers are made. */
export const localId = (): string => uuidOf(Uint8Array.from({ length: 16 }, () => Math.random() * 256))

/** For an identity that may reach a shared store, and may be drawn at module scope. It is no secret. */
export const uniqueId = (): string => {
  try {
    return randomUuid()
  } catch {
    return localId()
  }
}
