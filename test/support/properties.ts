import { FastCheck as fc } from "effect"

const SEED = Number(process.env.PROPERTY_SEED ?? 1)
const RUNS = Number(process.env.PROPERTY_RUNS ?? 300)

/** Checks a property on seeded inputs. A failure prints its seed and the smallest input that shows it. */
export const holds = (...property: Parameters<typeof fc.property>) =>
  fc.assert(fc.property(...property), { seed: SEED, numRuns: RUNS })

/** Text made of a grammar's own pieces and some noise, which gets deeper into a parser than noise alone. */
export const junk = (...pieces: Array<string>) =>
  fc
    .array(
      fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 8 }, fc.string({ unit: "binary", maxLength: 2 })),
      { maxLength: 40, size: "max" }
    )
    .map((parts) => parts.join(""))

/** A sound text with a stretch of it replaced. */
export const damaged = (sound: fc.Arbitrary<string>) =>
  fc.tuple(sound, fc.nat(), fc.nat(3), fc.string({ maxLength: 3 })).map(([text, place, cut, noise]) => {
    const at = place % (text.length + 1)
    return text.slice(0, at) + noise + text.slice(at + cut)
  })

/** Sizes for `split`. Empty chunks are among them. */
export const sizes = fc.array(fc.nat(9), { maxLength: 200, size: "max" })

export const split = (bytes: Uint8Array, lengths: Array<number>) => {
  let at = 0
  return [...lengths.map((length) => bytes.subarray(at, (at += length))), bytes.subarray(at)]
}

/** The result, or nothing if the input was refused in the proper way. Any other exception fails the test. */
export const unlessRefused = <A>(parse: () => A) => {
  try {
    return parse()
  } catch (thrown) {
    if (thrown.name !== "InputError") throw thrown
  }
}
