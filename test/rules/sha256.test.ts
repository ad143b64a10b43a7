import { createHash } from "node:crypto"
import { expect, it } from "vitest"
import { sha256 } from "../../src/rules/data/sha256.js"

// A browser and Node must give a shared store the same keys.
it("hashes as Node does, at every length around the ends of blocks", () => {
  const bytes = Uint8Array.from({ length: 100_001 }, (_, at) => at * 131 + (at >> 8))
  for (const length of [...Array(260).keys(), 100_000]) {
    const part = bytes.subarray(1, 1 + length)
    expect(Buffer.from(sha256(part))).toEqual(createHash("sha256").update(part).digest())
  }
})
