import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { randomUUID } from "node:crypto"
import { type FileHandle, mkdir, open, realpath, rename, rm, stat } from "node:fs/promises"
import { dirname } from "node:path"
import { type Failure, fileError } from "./exit.js"
import { type Channel, stderr, stdout } from "./output.js"

export type Sink = Pick<Channel, "isTerminal" | "paint" | "write">

/** Whether another file can take this one's place, as none can of `/dev/null` or a pipe. */
export const isReplaceable = (path: string): Effect.Effect<boolean> =>
  Effect.promise(() =>
    stat(path).then(
      (stats) => stats.isFile() && !path.startsWith("/dev/"),
      () => true
    )
  )

const onDisk = <A>(path: string, operation: () => Promise<A>): Effect.Effect<A, Failure> =>
  Effect.tryPromise({ try: operation, catch: (error) => fileError(`write ${path}`, error) })

/** `path` is the name that the user gave, for errors. */
const openFile = (path: string, opened: string, mode?: number): Effect.Effect<FileHandle, Failure, Scope.Scope> =>
  Effect.acquireRelease(
    onDisk(path, () => mkdir(dirname(opened), { recursive: true }).then(() => open(opened, "w", mode))),
    (file) => Effect.ignore(onDisk(path, () => file.close()))
  )

const fileSink = (path: string, file: FileHandle): Sink => ({
  isTerminal: false,
  paint: (_, text) => text,
  write: (data) => onDisk(path, () => file.writeFile(data))
})

export const isStandardOutput = (path: string | undefined): path is undefined =>
  path === undefined || path === "-" || path === "/dev/stdout"

/** Writes as data comes, for output that is of use however it ends. */
export const openSink = (path: string | undefined): Effect.Effect<Sink, Failure, Scope.Scope> => {
  if (isStandardOutput(path)) return Effect.succeed(stdout)
  // Opened anew, a log would be emptied, and a socket cannot be opened at all.
  if (path === "/dev/stderr") return Effect.succeed(stderr)
  return Effect.map(openFile(path, path), (file) => fileSink(path, file))
}

/** Puts the file in place, in one step, only if `use` succeeds. A link to the old one is kept, and its mode beats `mode`. */
export const withWholeSink = <E, R>(
  path: string | undefined,
  use: (sink: Sink) => Effect.Effect<void, E, R>,
  mode?: number
): Effect.Effect<void, E | Failure, R | Scope.Scope> =>
  Effect.gen(function* () {
    if (isStandardOutput(path) || !(yield* isReplaceable(path))) return yield* Effect.flatMap(openSink(path), use)
    const target = yield* Effect.promise(() => realpath(path).catch(() => path))
    const old = yield* Effect.promise(() => stat(target).catch(() => undefined))
    const draft = `${dirname(target)}/.courier-${randomUUID()}`
    const fill = Effect.gen(function* () {
      const file = yield* openFile(path, draft, old?.mode ?? mode)
      // The umask has taken bits from the mode. Some file systems have no modes to set.
      if (old) yield* Effect.ignore(onDisk(path, () => file.chmod(old.mode & 0o777)))
      yield* use(fileSink(path, file))
      yield* onDisk(path, () => file.sync())
    })
    yield* Effect.scoped(fill).pipe(
      Effect.zipRight(onDisk(path, () => rename(draft, target))),
      Effect.onExit((exit) => (Exit.isSuccess(exit) ? Effect.void : Effect.ignore(onDisk(path, () => rm(draft)))))
    )
  })
