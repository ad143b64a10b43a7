import { expect, it } from "vitest"
import { faultOf, isCompiled } from "../../scripts/docs/languages.mjs"
import { parsePage } from "../../scripts/docs/markdown.mjs"

it.each([
  ["in a js fence", "```js\ncode\n```"],
  ["between tildes", "~~~ts\ncode\n~~~"],
  ["in a quote", "> ```ts\n> code\n> ```"],
  ["in a list", "- ```ts\n  code\n  ```"],
  ["with a title", "```ts title=a\ncode\n```"],
  ["in a fence that is never closed", "```ts\ncode"]
])("the check of the docs compiles code %s", async (_, text) => {
  expect((await parsePage(text)).blocks.filter(isCompiled)).toMatchObject([{ line: 2, code: "code\n" }])
})

it.each([
  ["no language", "```\ncode\n```"],
  ["an unknown language", "```tsx\ncode\n```"],
  ["indented code", "    code"],
  ["a pre element", "<pre>code</pre>"],
  ["a silenced compiler", "```ts\n// @ts-nocheck\n```"],
  ["broken JSON", "```json\n{\n```"],
  ["a broken command", "```sh\necho 'a\n```"]
])("the check of the docs refuses %s", async (_, text) => {
  expect((await parsePage(text)).blocks.map(faultOf)).toEqual([expect.any(String)])
})
