// tsc leaves the output of deleted sources behind, and it would be published.
import { rmSync } from "node:fs"

rmSync(new URL("../dist", import.meta.url), { recursive: true, force: true })
