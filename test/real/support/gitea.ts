import { chown, copyFile, writeFile } from "node:fs/promises"
import { join } from "node:path"
import { locate, type Program } from "./program.js"

const NOBODY = { uid: 65534, gid: 65534 }

const settings = (dir: string, port: number) => `
RUN_MODE = prod
WORK_PATH = ${dir}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
PATH = ${dir}/gitea.db
SQLITE_JOURNAL_MODE = MEMORY
[security]
INSTALL_LOCK = true
[oauth2]
ENABLED = false
[actions]
ENABLED = false
[indexer]
ISSUE_INDEXER_TYPE = db
[cron]
ENABLED = false
[cron.update_checker]
ENABLED = false
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
[log]
LEVEL = Warn
`

/** It has no users. The first to sign up is its administrator. */
export const gitea: Program = {
  command: "gitea",
  install: 'PATH="$PATH:$(.ci/conda gitea=1.25.5)"',
  prepare: async ({ dir, port }) => {
    const config = join(dir, "app.ini")
    await writeFile(config, settings(dir, port))
    const launch = { args: ["web", "--config", config], env: { HOME: dir, GITEA_WORK_DIR: dir } }
    if (process.getuid?.() !== 0) return launch
    // Gitea refuses to run as root, and no other user can reach a program in root's home.
    const file = join(dir, "gitea")
    await copyFile(locate("gitea")!, file)
    for (const path of [dir, config]) await chown(path, NOBODY.uid, NOBODY.gid)
    return { ...launch, file, user: NOBODY }
  },
  isReady: async ({ port }) => (await fetch(`http://127.0.0.1:${port}/api/healthz`)).ok
}
