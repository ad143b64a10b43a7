import { execFile } from "node:child_process"
import { Effect } from "effect"
import { vi } from "vitest"
import { bytesOf, textOf } from "../../../src/cli/frame/bytes.js"
import { dispatch } from "../../../src/cli/frame/dispatch.js"
import { ExitCode } from "../../../src/cli/frame/exit.js"
import { request } from "../../../src/cli/request.js"

const CURL = `curl() { printf '%s\\0' "$@" >&2; command curl -q "$@" 2>/dev/null; }`

/** Gives a line to bash, where `$U` is `url`, and so to the real curl. `words` are those that curl got. */
export const curlLine = (line: string, url: string, cwd: string) =>
  Effect.promise(
    () =>
      new Promise<{ code: number; stdout: string; words: Array<string> }>((resolve) => {
        const env = { PATH: process.env.PATH, LC_ALL: "C.UTF-8", U: url }
        execFile("bash", ["--norc", "-c", `${CURL}; ${line}`], { cwd, env, encoding: "buffer" }, (error, out, err) => {
          const words = textOf(err).split("\0").slice(0, -1)
          resolve({ code: Number(error?.code ?? 0), stdout: textOf(out), words })
        })
      })
  )

/** Runs the request command in this process, which spares a second for each line. */
export const courierHere = (words: ReadonlyArray<string>, cwd: string) =>
  Effect.suspend(() => {
    const home = process.cwd()
    const printed = { stdout: "", stderr: "" }
    const spies = (["stdout", "stderr"] as const).map((name) =>
      vi.spyOn(process[name], "write").mockImplementation((data, done) => {
        printed[name] += textOf(typeof data === "string" ? bytesOf(data) : Buffer.from(data))
        if (typeof done === "function") done()
        return true
      })
    )
    process.chdir(cwd)
    return Effect.scoped(dispatch(request, words)).pipe(
      Effect.match({
        onSuccess: () => ({ code: 0, message: "", ...printed }),
        onFailure: ({ exit, message }) => ({ code: ExitCode[exit], message, ...printed })
      }),
      Effect.ensuring(
        Effect.sync(() => {
          process.chdir(home)
          for (const spy of spies) spy.mockRestore()
        })
      )
    )
  })
