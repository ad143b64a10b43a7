#!/usr/bin/env node
// The installed command. scripts/bundle-command.mjs makes it a CommonJS file, beside the bundle that it runs.
import { readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { fileURLToPath } from "node:url"
import { Script } from "node:vm"
import { codeCacheFor } from "./start/codeCache.js"

type Load = (name: string) => unknown
type Chunk = (require: Load, module: { exports: object }, exports: object) => void
type Bundle = (url: string, importModule: Load) => Readonly<Record<string, Chunk>>

const url = new URL("command.js", import.meta.url)
const require = createRequire(url)
const source = readFileSync(url)
// Bun and Deno stand in for Node's modules, without V8's cache and flags.
const isNode = !("bun" in process.versions || "deno" in process.versions)
const cache = isNode ? codeCacheFor(source) : undefined
const cachedData = cache?.read()
const script = new Script(source.toString("latin1"), { filename: fileURLToPath(url), cachedData })
const chunks = (script.runInThisContext() as Bundle)(url.href, (name) => import(name))

/** Only a run that sends a request compiles the code that is worth keeping. */
const beforeFirstRequest = (): void => {
  if ((cachedData === undefined || script.cachedDataRejected === true) && cache?.isWritable() === true) {
    process.once("exit", (code) => {
      if (code === 0) cache.write(script.createCachedData())
    })
  } else if (isNode) {
    // V8 would optimize undici's parser after one response, and the process cannot end until it has. This comes late,
    // and never before a cache is written, as code that was compiled under other flags is refused.
    const v8 = require("node:v8") as typeof import("node:v8")
    v8.setFlagsFromString("--wasm-tiering-budget=500000000")
  }
}

const loaded = new Map<string, { exports: object }>()
const load: Load = (name) => {
  const chunk = chunks[name]
  if (chunk === undefined) return require(name) as unknown
  let module = loaded.get(name)
  if (module === undefined) {
    loaded.set(name, (module = { exports: {} }))
    chunk(load, module, module.exports)
    if (name === "undici/lib/dispatcher/client.js") beforeFirstRequest()
  }
  return module.exports
}

load("./main.js")
