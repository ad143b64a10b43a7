import { spawn } from "node:child_process"
import { createHash, randomUUID } from "node:crypto"
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs"
import { dirname, join, resolve } from "node:path"
import { fileURLToPath } from "node:url"
import { Effect } from "effect"
import { buildSync } from "esbuild"

const root = fileURLToPath(new URL("../..", import.meta.url))
const target = join(root, "node_modules/.cache/courier", createHash("sha256").update(root).digest("hex").slice(0, 12))

// Other workers may be running the same build, so a file is replaced whole, and only if it differs.
const place = (path: string, text: string) => {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return
  const draft = `${path}.${randomUUID()}`
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(draft, text)
  renameSync(draft, path)
}

let built = false

/** The path of the command's script, transpiled from the source on first use. `COURIER_BIN` names a built one instead. */
export const courierScript = () => {
  if (process.env.COURIER_BIN) return resolve(process.env.COURIER_BIN)
  if (!built) {
    const outdir = join(target, "dist")
    const options = { absWorkingDir: root, entryPoints: ["src/**/*.ts"], outdir, target: "node20" }
    for (const { path, text } of buildSync({ ...options, write: false }).outputFiles) place(path, text)
    place(join(target, "package.json"), readFileSync(join(root, "package.json"), "utf8"))
    built = true
  }
  return join(target, "dist/cli/main.js")
}

export interface RunOptions {
  readonly cwd?: string
  readonly env?: Record<string, string>
  readonly stdin?: string | Uint8Array
  /** Runs it on a pseudo-terminal, with util-linux's `script`. Both streams then arrive as `stdout`. */
  readonly terminal?: boolean
}

const shellWord = (word: string) => `'${word.replaceAll("'", "'\\''")}'`

/** Starts `courier` as a process, which is killed when the scope closes. `output` is what it has printed so far. */
export const startCourier = (args: ReadonlyArray<string>, options: RunOptions = {}) =>
  Effect.gen(function* () {
    const words = [process.execPath, courierScript(), ...args]
    const [program, ...rest] = options.terminal
      ? ["script", "-qec", `exec ${words.map(shellWord).join(" ")}`, "/dev/null"]
      : words
    const inherited = Object.entries(process.env).filter(([name]) => !/_proxy$|color|^AWS_/i.test(name))
    const env = { ...Object.fromEntries(inherited), TERM: "xterm", ...options.env }
    const child = spawn(program, rest, { cwd: options.cwd, env })
    yield* Effect.addFinalizer(() => Effect.sync(() => child.kill("SIGKILL")))

    const out: Array<Buffer> = []
    const err: Array<Buffer> = []
    child.stdout.on("data", (chunk) => out.push(chunk))
    child.stderr.on("data", (chunk) => err.push(chunk))
    child.stdin.on("error", () => undefined)
    if (!options.terminal) child.stdin.end(options.stdin)
    const output = () => {
      const bytes = Buffer.concat(out)
      return { bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() }
    }
    const closed = new Promise<number | null>((resolve, reject) => child.on("close", resolve).on("error", reject))
    const result = Effect.map(
      Effect.promise(() => closed),
      (code) => ({ code, ...output() })
    )
    return { child, output, result }
  })

/** Runs `courier` as a process, and gives `{ code, stdout, stderr, bytes }`. */
export const courier = (args: ReadonlyArray<string>, options?: RunOptions) =>
  Effect.scoped(Effect.flatMap(startCourier(args, options), ({ result }) => result))
