import { spawn } from "node:child_process"
import { existsSync } from "node:fs"
import { mkdtemp, rm } from "node:fs/promises"
import { type AddressInfo, connect, createServer } from "node:net"
import { tmpdir } from "node:os"
import { delimiter, join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { afterAll, beforeAll, describe } from "vitest"

export interface Place {
  /** A temporary directory, which is also the working directory. */
  readonly dir: string
  readonly port: number
}

/** An outside program that serves on loopback and stays in the foreground. */
export interface Program<More = unknown> {
  readonly command: string
  /** What to tell someone who lacks it, as in `apt-get install nginx`. */
  readonly install: string
  /** For what the command needs besides itself. */
  readonly isComplete?: () => boolean
  /** Writes any files, and says how to start. `more` is handed to the tests. */
  readonly prepare: (place: Place) => Launch<More> | Promise<Launch<More>>
  /** Default: the port accepts a TCP connection. */
  readonly isReady?: (place: Place) => Promise<boolean>
}

interface Launch<More> {
  readonly args: ReadonlyArray<string>
  readonly env?: Record<string, string>
  /** In place of the program's own, for one that must run from elsewhere or as another user. */
  readonly file?: string
  readonly user?: { readonly uid: number; readonly gid: number }
  readonly more?: More
}

export type Running<More = unknown> = Place &
  More & {
    readonly origin: string
    readonly pid: number
    readonly output: () => string
    readonly stop: () => Promise<void>
  }

const START_MILLIS = 45_000
const STOP_MILLIS = 5_000

/** Debian keeps servers in sbin, which is not on an ordinary user's PATH. */
export const locate = (command: string) =>
  [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"].map((dir) => join(dir, command)).find(existsSync)

export const freePort = () =>
  new Promise<number>((resolve, reject) => {
    const server = createServer().on("error", reject)
    server.listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo
      server.close(() => resolve(port))
    })
  })

const accepts = ({ port }: Place) =>
  new Promise<boolean>((resolve) => {
    const socket = connect(port, "127.0.0.1").on("error", () => resolve(false))
    socket.on("connect", () => {
      socket.destroy()
      resolve(true)
    })
  })

/** Give `port` to bring a stopped server back where it was. */
export const start = async <More>(program: Program<More>, port?: number): Promise<Running<More>> => {
  const place = { port: port ?? (await freePort()), dir: await mkdtemp(join(tmpdir(), "courier-")) }
  const { args, env, file, user, more } = await program.prepare(place)
  const child = spawn(file ?? locate(program.command) ?? program.command, args, {
    ...user,
    cwd: place.dir,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"]
  })
  let output = ""
  let hasEnded = false
  const note = (text: unknown) => (output = (output + String(text)).slice(-65_536))
  child.stdout.on("data", note)
  child.stderr.on("data", note)
  const ended = new Promise((resolve) => child.on("exit", resolve).on("error", (error) => resolve(note(error)))).then(
    () => (hasEnded = true)
  )
  const terminate = () => child.kill("SIGTERM")
  process.once("exit", terminate)
  const stop = async () => {
    process.off("exit", terminate)
    terminate()
    const force = setTimeout(() => child.kill("SIGKILL"), STOP_MILLIS)
    await ended
    clearTimeout(force)
    await rm(place.dir, { recursive: true, force: true })
  }

  const deadline = Date.now() + START_MILLIS
  while (!(await (program.isReady ?? accepts)(place).catch(() => false))) {
    if (hasEnded || Date.now() > deadline) {
      await stop()
      throw new Error(`${program.command} did not start on port ${place.port}:\n${output}`)
    }
    await sleep(25)
  }
  const origin = `http://127.0.0.1:${place.port}`
  return { ...place, ...(more as More), origin, pid: child.pid!, output: () => output, stop }
}

/** A suite that lacks something is skipped with `advice`. Under CI=true it fails. */
export const describeIf = (isPresent: boolean, advice: string, name: string, suite: () => void) => {
  if (isPresent) return describe(name, suite)
  if (process.env.CI === "true") throw new Error(`Cannot test "${name}". ${advice}`)
  process.stderr.write(`Skipping "${name}". ${advice}\n`)
  return describe(name, (it) => it.skip(advice, () => {}))
}

/** A suite with `program` running throughout. Call `server()` inside tests and hooks. */
export const describeWith = <More>(
  program: Program<More>,
  name: string,
  suite: (server: () => Running<More>) => void
) =>
  describeIf(
    locate(program.command) !== undefined && (program.isComplete?.() ?? true),
    `Install what it needs: ${program.install}`,
    name,
    () => {
      let running: Running<More> | undefined
      beforeAll(async () => void (running = await start(program)))
      afterAll(() => running?.stop())
      suite(() => running!)
    }
  )
