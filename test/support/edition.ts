import { join } from "node:path"
import { fileURLToPath } from "node:url"
import * as Effect from "effect/Effect"

/**
 * Whether this is the run on Effect 4. It takes the reason why a test cannot apply there, or the name of its twin:
 * `it.skipIf(onEffect4("It has no @effect/schema"))(…)`. A test for Effect 4 alone goes in a `*.v4.test.ts`.
 */
export const onEffect4: (reason: string) => boolean = () => "forkChild" in Effect

// The edition is a folder of the repository.
const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url)).replace(/\.effect4.$/, "")

/** Outside test data, which is read in place, beside the repository. */
export const VECTORS = join(REPOSITORY, "../shared/vectors")
