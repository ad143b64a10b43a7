import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { createReadStream } from "node:fs"
import { realpath, stat } from "node:fs/promises"
import { isAbsolute, relative } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { HttpLive } from "../../layers/Courier.js"
import { messageOf } from "../../rules/InputError.js"
import { oneLine } from "../../rules/data/text.js"
import { Http } from "../../services/Http.js"
import { decode } from "./decode.js"
import { MAX_FILES } from "./limits.js"
import { SpecError, specError } from "./SpecError.js"
import { ParsedFile, type SpecFile } from "./SpecFile.js"

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a directory, not a file",
  EACCES: "permission to read it is denied"
}

/** Runs code that throws `SpecError`s. Anything else that it throws is a defect. */
export const attempt = <A>(work: () => A): Effect.Effect<A, SpecError> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(work())
    } catch (error) {
      return error instanceof SpecError ? Effect.fail(error) : Effect.die(error)
    }
  })

const onDisk = <A>(work: (signal: AbortSignal) => Promise<A>): Effect.Effect<A, string> =>
  Effect.tryPromise({
    try: work,
    catch: (error) => CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error)
  })

export const isRemote = (url: URL): boolean => url.protocol === "http:" || url.protocol === "https:"

/** Reads the files of one spec, within the limits. A failure that is a string says why a file could not be had. */
export class Sources {
  /** By real path, so that links to one file give one model. */
  readonly #files = new Map<string, SpecFile>()
  readonly #repeated = { count: 0 }
  #bytesLeft: number

  constructor(
    private readonly maxBytes: number,
    private readonly showsAbsolutePaths: boolean,
    private readonly hasAccept: boolean
  ) {
    this.#bytesLeft = maxBytes
  }

  nameOf(url: URL): string {
    if (url.protocol !== "file:") return oneLine(`${url.protocol}//${url.host}${url.pathname}`, 500)
    const path = fileURLToPath(url)
    const near = relative(process.cwd(), path)
    return oneLine(this.showsAbsolutePaths || isAbsolute(near) ? path : near || ".", 500)
  }

  /** Standard input. Its `$ref`s are read against the working directory. */
  readInput(input: AsyncIterable<Uint8Array>): Effect.Effect<SpecFile, SpecError> {
    const [name, url] = ["standard input", pathToFileURL("-")]
    const bytes = onDisk(async () => {
      const chunks: Array<Uint8Array> = []
      let size = 0
      for await (const chunk of input) {
        chunks.push(chunk)
        if ((size += chunk.length) > this.#bytesLeft) break
      }
      return Buffer.concat(chunks)
    })
    return bytes.pipe(
      Effect.mapError((cause) => specError(name, cause)),
      Effect.flatMap((all) => this.#parse(url.href, url, all, name))
    )
  }

  read(url: URL, mayBePipe = false): Effect.Effect<SpecFile, SpecError | string> {
    if (this.#files.size >= MAX_FILES) return Effect.fail(`the spec has more than ${String(MAX_FILES)} files`)
    if (isRemote(url)) return this.#fetch(url)
    // A file URL with a host is a network share on Windows.
    if (url.protocol !== "file:" || url.host !== "") return Effect.fail("only local files, http: and https: are read")
    return Effect.gen(this, function* () {
      const info = yield* onDisk(() => stat(url))
      // A pipe that a `$ref` names could block for ever.
      if (!mayBePipe && !info.isFile() && !info.isDirectory()) return yield* Effect.fail("it is not a regular file")
      const id = info.isFile() ? yield* onDisk(() => realpath(url)) : url.href
      const known = this.#files.get(id)
      if (known !== undefined) return known
      if (info.size > this.#bytesLeft) return yield* Effect.fail(this.#tooLarge)
      const bytes = yield* onDisk(async (signal) => {
        const chunks = await createReadStream(url, {
          end: this.#bytesLeft,
          highWaterMark: 256 * 1024,
          signal
        }).toArray()
        return Buffer.concat(chunks as Array<Buffer>)
      })
      return yield* this.#parse(id, url, bytes)
    })
  }

  get #tooLarge(): string {
    return `the spec is larger than the limit of ${String(this.maxBytes)} bytes`
  }

  #fetch(url: URL): Effect.Effect<SpecFile, SpecError | string> {
    const call = Http.get(url.href, {
      headers: this.hasAccept ? {} : { accept: "application/json, application/yaml, */*;q=0.5" },
      maxBodyBytes: this.#bytesLeft + 1
    })
    return Effect.serviceOption(Http).pipe(
      Effect.flatMap(
        Option.match({
          onNone: () => Effect.provide(call, HttpLive),
          onSome: (http) => Effect.provideService(call, Http, http)
        })
      ),
      Effect.mapError((error) =>
        error._tag === "HttpError" && error.reason._tag === "TooLarge" ? this.#tooLarge : error.message
      ),
      Effect.flatMap((response) => this.#parse(url.href, URL.parse(response.url) ?? url, response.bytes))
    )
  }

  #parse(id: string, url: URL, bytes: Uint8Array, name = this.nameOf(url)): Effect.Effect<SpecFile, SpecError> {
    return attempt(() => {
      this.#bytesLeft -= bytes.length
      if (this.#bytesLeft < 0) throw specError(name, this.#tooLarge)
      const file = new ParsedFile(url, name, decode(bytes, name), this.#repeated)
      this.#files.set(id, file)
      return file
    })
  }
}
