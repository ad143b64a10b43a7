// Downloads a URL to a path, for a test to kill.
import { Effect } from "effect"
import { Download, HttpLive } from "effect-courier"

const [url, path] = process.argv.slice(2)
await Effect.runPromise(Effect.provide(Download.toFile(url, path), HttpLive))
