// Every line of an example's expected.txt must be part of a line that it prints, in order. The rest, such as ports and
// times, changes from run to run.
import { existsSync, readFileSync } from "node:fs"

export const expectedOf = (name) => {
  const file = new URL(`../../examples/${name}/expected.txt`, import.meta.url)
  return existsSync(file) ? readFileSync(file, "utf8").split(/\r?\n/).filter(Boolean) : []
}

export const firstMissing = (name, output) => {
  const expected = expectedOf(name)
  let found = 0
  for (const line of output.split("\n")) if (found < expected.length && line.includes(expected[found])) found++
  return expected[found]
}
