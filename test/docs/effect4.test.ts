import { expect, it } from "vitest"
import { translateDocs } from "../../scripts/effect4/docs.mjs"

const fenced = (code: string) => `\`\`\`ts\n${code}\n\`\`\`\n`
const DIFFERENCES = `## Imports

| Names | Effect 3 | Effect 4 |
| --- | --- | --- |
| \`Api…\` | \`old\` | \`new/api\` |

## Renames

| Effect 3 | Effect 4 |
| --- | --- |
| \`A.fork\` | \`A.forkChild\` |
| \`A.gone\` | \`A.new\` |

### [Two](../guides/page.md#two)

${fenced("replaced()")}
### [Three](../guides/page.md#three)

${fenced("nowhere()")}`

const page = (...blocks: Array<string>) => `## One\n\n${fenced(blocks[0])}\n## Two\n\n${fenced(blocks[1])}`

it("rewrites the docs by the page of differences, and names the rules that change nothing", async () => {
  const kept = 'import { Other } from "old"\nA.forkIn(BA.fork)\n'
  const { pages, unused } = await translateDocs(
    new Map([
      ["1-start/effect-4.md", DIFFERENCES],
      ["guides/page.md", page(`${kept}import { Api, ApiClient, B } from "old"\nA.fork(a)`, "original()")]
    ])
  )
  expect(pages.get("guides/page.md")).toBe(
    page(`${kept}import { B } from "old"\nimport { Api, ApiClient } from "new/api"\nA.forkChild(a)`, "replaced()")
  )
  expect(pages.get("1-start/effect-4.md")).toBe(DIFFERENCES)
  expect(unused).toEqual(["A.gone", "../guides/page.md#three"])
})
