import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { describeIf } from "./program.js"

// Beside the repository, of which the Effect 4 edition is a folder.
const REPOSITORY = fileURLToPath(new URL("../../..", import.meta.url)).replace(/\.effect4.$/, "")
const VECTORS = join(REPOSITORY, "../shared/vectors")

/** A suite on outside test data, which is read in place. */
export const describeVectors = (folder: string, suite: (readJson: <A>(file: string) => A) => void) =>
  describeIf(
    existsSync(join(VECTORS, folder)),
    `Put the data in ../shared/vectors/${folder}.`,
    `${folder} vectors`,
    () => suite((file) => JSON.parse(readFileSync(join(VECTORS, folder, file), "utf8")))
  )
