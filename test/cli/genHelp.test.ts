import { expect, it } from "vitest"
import { helpOf } from "../../src/cli/frame/help.js"
import { gen } from "../../src/cli/gen.js"

it("fits the help of gen in 80 columns", () => {
  const lines = helpOf(gen, []).split("\n")
  expect(lines.filter(({ length }) => length > 80)).toEqual([])
})
