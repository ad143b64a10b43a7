import { writeFile } from "node:fs/promises"
import { join } from "node:path"
import { type Certificate, leaf, trustedAuthority } from "./certificates.js"
import { locate, type Program } from "./program.js"

/** Serves HTTPS over TCP and QUIC on one port. `site` is the inside of its site block. */
export const caddy = (site: string, authorityIn: (dir: string) => Certificate = trustedAuthority): Program => ({
  command: "caddy",
  install: "caddy from conda-forge, and apt-get install openssl",
  isComplete: () => locate("openssl") !== undefined,
  prepare: async ({ dir, port }) => {
    const { cert, key } = leaf(dir, authorityIn(dir))
    const settings = ["admin", "auto_https", "persist_config", "ocsp_stapling"].map((name) => `${name} off`)
    const lines = ["{", ...settings, "default_bind 127.0.0.1", "grace_period 1ms", "}"]
    await writeFile(
      join(dir, "Caddyfile"),
      [...lines, `https://:${port} {`, `tls ${cert} ${key}`, site, "}", ""].join("\n")
    )
    return { args: ["run", "--config", "Caddyfile"], env: { XDG_DATA_HOME: dir, XDG_CONFIG_HOME: dir } }
  }
})
