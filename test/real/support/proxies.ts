import { execFileSync } from "node:child_process"
import { chmod, writeFile } from "node:fs/promises"
import { join } from "node:path"
import { leaf, trustedAuthority } from "./certificates.js"
import { freePort, locate, type Program } from "./program.js"

export const LOGIN = { username: "me", password: "p@ss/word" }

/** Wants `LOGIN`, reaches loopback only, and knows the name `far.test`. `tlsPort` is the same proxy over TLS. */
export const squid: Program<{ tlsPort: number }> = {
  command: "squid",
  install: "apt-get install squid openssl",
  isComplete: () => locate("openssl") !== undefined,
  prepare: async ({ dir, port }) => {
    const tlsPort = await freePort()
    const { cert, key } = leaf(dir, trustedAuthority())
    // Started as root, squid becomes another user.
    await Promise.all([chmod(dir, 0o755), chmod(key, 0o644)])
    const hash = execFileSync("openssl", ["passwd", "-apr1", LOGIN.password])
    await writeFile(join(dir, "passwords"), `${LOGIN.username}:${hash}`)
    await writeFile(join(dir, "hosts"), "127.0.0.1 far.test\n")
    const lines = [
      `https_port 127.0.0.1:${tlsPort} tls-cert=${cert} tls-key=${key}`,
      `http_port 127.0.0.1:${port}`,
      `hosts_file ${dir}/hosts`,
      `auth_param basic program /usr/lib/squid/basic_ncsa_auth ${dir}/passwords`,
      ...["udp_incoming_address 127.0.0.1", "dns_nameservers 127.0.0.1", "visible_hostname localhost"],
      ...["pinger_enable off", "pid_filename none", "access_log none", "cache_log /dev/null", "cache deny all"],
      ...["shutdown_lifetime 0 seconds", "acl known proxy_auth REQUIRED"],
      ...["http_access allow known to_localhost", "http_access deny all"]
    ]
    await writeFile(join(dir, "squid.conf"), `${lines.join("\n")}\n`)
    return { args: ["-N", "-n", `courier${port}`, "-f", join(dir, "squid.conf")], more: { tlsPort } }
  }
}

export const microsocks: Program = {
  command: "microsocks",
  install: "apt-get install microsocks",
  prepare: ({ port }) => ({ args: ["-i", "127.0.0.1", "-p", String(port), "-u", LOGIN.username, "-P", LOGIN.password] })
}
