import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import { NO_BYTES } from "../rules/data/bytes.js"
import { InputError, messageOf } from "../rules/InputError.js"
import { Scrubber } from "../rules/secrets/Scrubber.js"
import type { Har, HarEntry } from "../schemas/Har.js"
import { callOf, type HttpRequest } from "../schemas/HttpRequest.js"
import { TestTransport, type TestTransportService } from "../services/TestTransport.js"
import type { TransportService } from "../services/Transport.js"
import { decompress } from "./cassette/bodies.js"
import { cassetteOf, entriesOf, harWriter, readHar } from "./cassette/harFile.js"
import type { CassetteRequest } from "./cassette/matching.js"
import { type CassetteOptions, type CassetteSettings, readOptions } from "./cassette/options.js"
import { parseHar } from "./cassette/parseHar.js"
import { Player } from "./cassette/Player.js"
import { Recorder } from "./cassette/Recorder.js"
import { withBody } from "./cassette/Recording.js"
import { replay } from "./cassette/replay.js"
import { readUpload } from "./readUpload.js"

/** A cassette could not be loaded. As a defect: it could not be saved, or has no entry for a request. */
export class CassetteError extends Data.TaggedError("CassetteError")<{ readonly message: string }> {}

const titleOf = ({ path }: CassetteSettings): string => (path === undefined ? "The cassette" : `The cassette ${path}`)

const load = async ({ path, har, mode = "replay" }: CassetteSettings): Promise<ReadonlyArray<HarEntry>> => {
  if (mode === "record") return []
  const given = typeof har === "string" || har instanceof Uint8Array ? parseHar(har) : har
  const document = path === undefined ? given : await readHar(path)
  if (document !== undefined) return entriesOf(document)
  if (mode === "missing") return []
  throw new InputError('there is no such file; make it with mode: "record"')
}

const comparable = async (
  request: HttpRequest,
  upload: Uint8Array | undefined,
  scrubber: Scrubber
): Promise<CassetteRequest> => {
  const { method, url, headers } = request
  const { bytes } = await decompress(upload ?? NO_BYTES, headers["content-encoding"], request)
  scrubber.learn(callOf(request).redactor.told())
  scrubber.learnRequest(url, headers, bytes)
  scrubber.learnBody(bytes)
  return { method, url, headers, body: bytes }
}

const transportOf = (
  settings: CassetteSettings,
  player: Player,
  recorder: Recorder,
  scrubber: Scrubber
): TestTransportService => {
  const playing =
    (inner?: TransportService): TransportService["send"] =>
    (request, exchange) =>
      Effect.gen(function* () {
        // An upload that waits for the response can only be answered without reading it first.
        const isLeftOpen = settings.match?.body === false && request.body._tag === "Stream"
        const upload = isLeftOpen ? undefined : yield* readUpload(exchange, false)
        const asked = yield* Effect.promise(() => comparable(request, upload, scrubber))
        const entry = player.take(asked, scrubber)
        if (entry) {
          if (isLeftOpen) yield* Effect.forkDaemon(Effect.ignore(readUpload(exchange, false)))
          return yield* replay(entry)
        }
        if (inner) return yield* recorder.send(inner, request, isLeftOpen ? exchange : withBody(exchange, upload))
        const missed = `${titleOf(settings)} has no entry for ${asked.method} ${scrubber.url(asked.url)}`
        return yield* Effect.die(new CassetteError({ message: `${missed}\n${player.explain(asked, scrubber)}` }))
      })

  if ((settings.mode ?? "replay") === "replay") return { _tag: "Replace", transport: { send: playing() } }
  return {
    _tag: "Wrap",
    wrap: (inner) => ({
      send:
        settings.mode === "record" ? (request, exchange) => recorder.send(inner, request, exchange) : playing(inner),
      pools: inner.pools,
      closeIdle: inner.closeIdle
    })
  }
}

/**
 * Records exchanges as HAR, without their secrets, and replays them with no sockets. An echo of a secret is masked in
 * any entry, from 4 characters up, or from 8 if only its name marks it as secret. A body in which one was masked
 * replays uncompressed. An attempt that was cancelled before any response is not recorded. Tests may share a file in
 * the mode `"missing"`.
 *
 * @example
 * ```ts
 * import { Cassette } from "effect-courier/testing"
 *
 * const cassette = Cassette.layer({ path: "test/users.har", mode: process.env.CI ? "replay" : "missing" })
 * const TestClient = Courier.layer({ baseUrl: "https://api.example.com" }).pipe(Layer.provide(cassette))
 * ```
 */
export class Cassette extends Context.Tag("effect-courier/Cassette")<
  Cassette,
  { readonly har: Effect.Effect<Har>; readonly unplayed: Effect.Effect<ReadonlyArray<HarEntry>> }
>() {
  /** What was loaded, and what has been recorded so far. */
  static readonly har: Effect.Effect<Har, never, Cassette> = Effect.flatMap(Cassette, ({ har }) => har)

  /** The loaded entries that no request has matched. */
  static readonly unplayed: Effect.Effect<ReadonlyArray<HarEntry>, never, Cassette> = Effect.flatMap(
    Cassette,
    ({ unplayed }) => unplayed
  )

  /** In a replay, a request with no entry is a defect, whose message shows the closest entry and the difference. */
  static layer(options: CassetteOptions): Layer.Layer<Cassette, CassetteError> {
    const add = TestTransport.addition()
    return Layer.unwrapScoped(
      Effect.gen(function* () {
        const settings = readOptions(options)
        const { path, mode = "replay", match = {}, repeat = true, redact = [], secrets = [] } = settings
        const cannotBe = (done: string) => (thrown: unknown) =>
          new CassetteError({ message: `${titleOf(settings)} cannot be ${done}: ${messageOf(thrown)}` })
        const loaded = yield* Effect.tryPromise({ try: () => load(settings), catch: cannotBe("loaded") })

        const scrubber = new Scrubber()
        scrubber.learn({ names: redact, secrets })
        const player = new Player(loaded, match, repeat && mode === "replay")
        const write = path === undefined || mode === "replay" ? undefined : harWriter(path, mode === "missing")
        // One run without a network must not leave a refused connection in the file for good.
        const recorder = new Recorder({ scrubber, write, keepsUnsent: mode === "record" })
        yield* Effect.addFinalizer((exit) => {
          const close = (): Promise<void> => recorder.close(mode === "record" && Exit.isSuccess(exit))
          return Effect.orDie(Effect.tryPromise({ try: close, catch: cannotBe("saved") }))
        })

        const service = Layer.succeed(Cassette, {
          har: Effect.promise(async () => cassetteOf([...loaded, ...(await recorder.entries())])),
          unplayed: Effect.sync(() => player.unplayed)
        })
        return Layer.merge(service, add(transportOf(settings, player, recorder, scrubber)))
      })
    )
  }
}
