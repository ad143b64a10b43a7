import { fork } from "node:child_process"
import { once } from "node:events"
import { fileURLToPath } from "node:url"

const tsconfig = fileURLToPath(new URL("tsconfig.json", import.meta.url))

/** In a member's script: answers each `ask` with `handle(message)`, and ends with the test's process. */
export const serveFleet = (handle: (message) => unknown) => {
  process.on("disconnect", () => process.exit())
  process.on("message", ({ id, message }) =>
    Promise.resolve(message)
      .then(handle)
      .then(
        (value) => process.send!({ id, value }),
        (error) => process.send!({ id, error: String(error) })
      )
  )
  process.send!("ready")
}

const startMember = (script: URL) => {
  const child = fork(script, { execArgv: ["--import", "tsx"], env: { ...process.env, TSX_TSCONFIG_PATH: tsconfig } })
  const ended = once(child, "exit")
  const died = ended.then(() => Promise.reject(new Error("A member of the fleet has ended")))
  const waiting = new Map()
  let asked = 0
  child.on("message", (reply) => waiting.get(reply.id)?.(reply))
  return {
    pid: child.pid!,
    ready: Promise.race([once(child, "message"), died]),
    ask: async (message?: unknown) => {
      const id = asked++
      const reply = new Promise((resolve) => waiting.set(id, resolve))
      child.send({ id, message })
      const { value, error } = await Promise.race([reply, died])
      if (error !== undefined) throw new Error(error)
      return value
    },
    kill: async () => {
      child.kill("SIGKILL")
      await ended
    }
  }
}

/** Runs `size` processes of a TypeScript file that calls `serveFleet`. Starting is slow, so share them among tests. */
export const startFleet = async (script: URL, size: number) => {
  const members = Array.from({ length: size }, () => startMember(script))
  const stop = async () => void (await Promise.all(members.map((member) => member.kill())))
  await Promise.all(members.map(({ ready }) => ready)).catch(async (error) => {
    await stop()
    throw error
  })
  return { members, askAll: (message?: unknown) => Promise.all(members.map(({ ask }) => ask(message))), stop }
}
