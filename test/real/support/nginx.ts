import { writeFile } from "node:fs/promises"
import { userInfo } from "node:os"
import { join } from "node:path"
import type { Certificate } from "./certificates.js"
import { locate, type Place, type Program } from "./program.js"

interface Site<More> {
  /** The inside of the `http` block. One server must listen on `127.0.0.1:${port}`. */
  readonly http: string
  readonly more?: More
  /** Runs a master and a worker, so that SIGHUP reloads. */
  readonly reloads?: boolean
}

export const nginx = <More>(site: (place: Place) => Site<More> | Promise<Site<More>>): Program<More> => ({
  command: "nginx",
  install: "apt-get install nginx openssl",
  isComplete: () => locate("openssl") !== undefined,
  prepare: async (place) => {
    const { http, more, reloads } = await site(place)
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path t;`)
    await writeFile(
      join(place.dir, "nginx.conf"),
      `daemon off; ${reloads ? `user ${userInfo().username};` : "master_process off;"} pid nginx.pid; events {}
       http { access_log off; ${temporary.join(" ")} ${http} }`
    )
    return { args: ["-p", place.dir, "-c", "nginx.conf", "-e", "stderr"], more }
  }
})

/** The directives that make a server present this certificate. */
export const presenting = ({ cert, key }: Certificate) =>
  `ssl_certificate ${cert}; ssl_certificate_key ${key}; ssl_protocols TLSv1.2 TLSv1.3;`
