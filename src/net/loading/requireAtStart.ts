// Import this just before a peer that is, or needs, CommonJS. A bundle runs all its static imports in one go, so the
// loan lasts until they are done. `sideEffects` in package.json names this file.
import { lendRequire } from "./lendRequire.js"

void Promise.resolve().then(lendRequire())
