import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { VECTORS } from "../../support/edition.js"
import { describeIf } from "./program.js"

/** A suite on outside test data, which is read in place. */
export const describeVectors = (folder: string, suite: (readJson: <A>(file: string) => A) => void) =>
  describeIf(
    existsSync(join(VECTORS, folder)),
    `Put the data in ../shared/vectors/${folder}.`,
    `${folder} vectors`,
    () => suite((file) => JSON.parse(readFileSync(join(VECTORS, folder, file), "utf8")))
  )
