// SHA-256 (FIPS 180-4) for the short keys that every client hashes. The library that signs and checks bodies would add
// 2 kB to each browser bundle, and `crypto.subtle` is asynchronous and absent from pages that came over plain HTTP.

/** The first 32 bits of the fraction of a root of each of the first `count` primes. */
const constants = (count: number, root: (prime: number) => number): Int32Array => {
  const primes: Array<number> = []
  for (let next = 2; primes.length < count; next++) if (primes.every((prime) => next % prime > 0)) primes.push(next)
  return Int32Array.from(primes, (prime) => (root(prime) % 1) * 2 ** 32)
}

const INITIAL = constants(8, Math.sqrt)
const ROUNDS = constants(64, Math.cbrt)

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits))

export const sha256 = (bytes: Uint8Array): Uint8Array => {
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64)
  const view = new DataView(padded.buffer)
  padded.set(bytes)
  padded[bytes.length] = 0x80
  view.setBigUint64(padded.length - 8, BigInt(bytes.length * 8))

  const [hash, words] = [INITIAL.slice(), new Int32Array(64)]
  const word = (at: number): number => words[at] ?? 0
  for (let block = 0; block < padded.length; block += 64) {
    let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = hash
    for (let at = 0; at < 64; at++) {
      if (at < 16) words[at] = view.getInt32(block + 4 * at)
      else {
        const [x, y] = [word(at - 15), word(at - 2)]
        const spread = (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) + (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10))
        words[at] = word(at - 16) + word(at - 7) + spread
      }
      const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g))
      const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))
      const sum = h + choice + (ROUNDS[at] ?? 0) + word(at)
      h = g
      g = f
      f = e
      e = (d + sum) | 0
      d = c
      c = b
      b = a
      a = (sum + majority) | 0
    }
    hash.set([a, b, c, d, e, f, g, h].map((each, at) => each + (hash[at] ?? 0)))
  }
  hash.forEach((each, at) => view.setInt32(4 * at, each))
  return padded.slice(0, 32)
}
