// What the jobs of the package test share: a temporary folder, a way to run programs, and a loopback server.
import { execFile } from "node:child_process"
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

export const root = fileURLToPath(new URL("../..", import.meta.url))
export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))

export const temp = mkdtempSync(join(tmpdir(), "courier-package-"))
process.on("exit", () => rmSync(temp, { recursive: true, force: true, maxRetries: 3 }))

// The servers run on this machine, out of reach of any HTTP_PROXY.
export const env = {
  ...process.env,
  no_proxy: ["127.0.0.1", process.env.no_proxy ?? process.env.NO_PROXY].filter(Boolean).join()
}

/** Gives `{ stdout, stderr }`, and fails with both unless the program succeeds. */
export const exec = (cwd, command, ...args) =>
  new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env, timeout: 600_000, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve({ stdout, stderr })
    )
  })

export const run = async (...command) => (await exec(...command)).stdout

/** Runs one of the project's own development tools. */
export const tool = (cwd, name, ...args) => run(cwd, join(root, "node_modules/.bin", name), ...args)

/** Gives the results of the jobs, which run one after another. */
export const inOrder = async (...jobs) => {
  const results = []
  for (const job of jobs) results.push(await job())
  return results
}

export const emptyApp = (name) => {
  const app = join(temp, name)
  mkdirSync(app)
  writeFileSync(join(app, "package.json"), JSON.stringify({ private: true, type: "module" }))
  return app
}

/** Gives npm's warnings, but for those about the machine's own settings. The level is set, or `npm run --silent` would hide them. */
export const install = async (app, ...specs) => {
  const { stderr } = await exec(
    app,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    "--prefer-offline",
    "--loglevel=warn",
    ...specs
  )
  return stderr.split("\n").filter((line) => /^npm warn (?!Unknown \w+ config)/i.test(line))
}

/** Runs `use` with the origin of a server on loopback. */
export const withServer = async (listener, use) => {
  const server = createServer(listener)
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
  try {
    return await use(`http://127.0.0.1:${server.address().port}`)
  } finally {
    server.close()
  }
}
