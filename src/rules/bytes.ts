export const NO_BYTES: Uint8Array = new Uint8Array(0)

export const concatBytes = (chunks: ReadonlyArray<Uint8Array>): Uint8Array => {
  if (chunks.length <= 1) return chunks[0] ?? NO_BYTES
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    whole.set(chunk, offset)
    offset += chunk.length
  }
  return whole
}

/** One character per byte, as header fields travel. */
export const toBinaryString = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")

export const fromBinaryString = (text: string): Uint8Array => Uint8Array.from(text, (char) => char.charCodeAt(0))

/** The `Authorization` value of RFC 7617, in UTF-8. */
export const basicAuthorization = (username: string, password: string): string =>
  `Basic ${btoa(toBinaryString(new TextEncoder().encode(`${username}:${password}`)))}`
