// Lets `npm start` or `npm test` be the first command in a fresh clone.
import { spawnSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"

const root = new URL("..", import.meta.url)
const { dependencies, devDependencies } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"))
const isInstalled = (name) => existsSync(new URL(`node_modules/${name}/package.json`, root))

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error("Installing the dependencies first.")
  // Not `npm ci`, which would first remove what is there. This obeys the lock file too.
  // A shell, because npm is a batch file on Windows.
  const { status } = spawnSync(
    "npm install --no-save --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error",
    {
      cwd: root,
      shell: true,
      stdio: "inherit"
    }
  )
  process.exitCode = status ?? 1
}
