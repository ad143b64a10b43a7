import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schedule from "effect/Schedule"
import { randomUUID } from "node:crypto"
import { type Client, type ClientOptions, FileCache, HttpTracer, Spacing } from "../../entries/index.js"
import { textOf } from "../frame/bytes.js"
import type { Action } from "../frame/command.js"
import { Failure } from "../frame/exit.js"
import { printNote, safeLine, stderr, warn } from "../frame/output.js"
import { openSink } from "../frame/sink.js"
import { connectionOptions, openClient } from "../http/client.js"
import { toFailure } from "../http/failures.js"
import { readSource } from "../http/files.js"
import { shownUrl } from "../http/target.js"
import { formatMs } from "../show/units.js"
import type { RequestFlags } from "./flags.js"
import { dumpLayer, dumpLogger, noteEvent, recordHar } from "./observers.js"
import { planCredentials, planSteps, type Step } from "./plan.js"
import { Retries } from "./Retries.js"
import { Trace } from "./Trace.js"
import { pages } from "./transfers.js"
import { Waterfall } from "./Waterfall.js"

/** Lets the client's own deadline come first, as its error says what was slow. */
const DEADLINE_LAG_MS = 50

/** What the URLs of one command share. */
interface Session {
  readonly flags: RequestFlags
  readonly client: Client
  readonly trace: Trace
  /** Of --write-out. */
  readonly format: string | undefined
}

const policiesOf = (flags: RequestFlags): ClientOptions => ({
  // It guards a fleet's upstream. Here it would only cut short the retries that were asked for.
  breaker: false,
  hedge: flags.hedge === undefined ? undefined : Schedule.fromDelay(flags.hedge),
  onEvent: flags.verbose || (stderr.isTerminal && !flags.silent) ? noteEvent : undefined
})

const timeoutOf = (flags: RequestFlags, { options: { body } }: Step, retries: Retries): ClientOptions["timeout"] => {
  const phases = { connect: flags.connectTimeout, attempt: flags.attemptTimeout }
  if (flags.maxTime !== undefined) return { ...phases, total: flags.maxTime }
  // A file takes as long as it takes, so the usual limit starts when it has been sent.
  const total = body === undefined || ArrayBuffer.isView(body) ? retries.limit : Infinity
  return total > 30_000 ? { ...phases, total, headers: 30_000 } : phases
}

/** Gives the failure, if there is one, as the next URL is still to be tried. */
const runStep = (session: Session, step: Step): Effect.Effect<Failure | undefined, Failure> =>
  Effect.gen(function* () {
    const { flags, trace, format } = session
    const retries = new Retries(flags)
    const client = session.client.with({ retry: retries.option, timeout: timeoutOf(flags, step, retries) })
    const idempotencyKey = flags.idempotencyKey === "auto" ? randomUUID() : flags.idempotencyKey
    const job = { ...step, client, flags, trace, idempotencyKey }
    const { maxTime = Infinity } = flags
    const late = `${step.method} ${shownUrl(step.url)} did not end within --max-time, ${formatMs(maxTime)}`

    trace.begin()
    const transfer = Effect.mapError(Effect.scoped(Effect.suspend(() => step.transfer(job))), toFailure)
    const failure = yield* retries.around(job, transfer).pipe(
      Effect.timeoutFail({
        duration: maxTime + DEADLINE_LAG_MS,
        onTimeout: () => new Failure({ exit: "timeout", message: late })
      }),
      Effect.match({ onSuccess: () => trace.failure, onFailure: (failure) => failure })
    )
    if (format !== undefined) {
      const { writeOut } = yield* Effect.promise(() => import("./writeOut.js"))
      yield* writeOut(format, job, failure)
    }
    return failure
  })

/** One after another. Each failure is shown, and the last sets the exit code. */
const runSteps = (session: Session, steps: ReadonlyArray<Step>): Action =>
  Effect.gen(function* () {
    let last: Failure | undefined
    for (const step of steps) {
      const failure = yield* runStep(session, step)
      if (failure === undefined) continue
      if (step === steps.at(-1) || session.flags.failEarly) return yield* failure
      printNote(`${stderr.paint("red", "courier:")} ${safeLine(failure.message)}`)
      last = new Failure({ exit: failure.exit, message: "" })
    }
    return yield* last ?? Effect.void
  })

export const run = (flags: RequestFlags, operands: ReadonlyArray<string>): Action =>
  Effect.gen(function* () {
    const steps = yield* planSteps(flags, operands)
    const credentials = yield* planCredentials(flags, steps)
    const options = { ...(yield* connectionOptions(flags)), ...policiesOf(flags), credentials }
    const format = flags.writeOut?.startsWith("@")
      ? textOf(yield* readSource(flags.writeOut.slice(1))).replace(/[\r\n]/g, "")
      : flags.writeOut

    const [first] = steps
    const cookieFiles = flags.cookie.filter((text) => !text.includes("="))
    const jar =
      cookieFiles.length > 0 || flags.cookieJar !== undefined
        ? yield* (yield* Effect.promise(() => import("./cookies.js"))).openJar(cookieFiles, flags, steps)
        : undefined
    if (jar) yield* Effect.addFinalizer(() => Effect.catchAll(Effect.scoped(jar.save), ({ message }) => warn(message)))

    const trace = new Trace(flags.dumpHeader === undefined ? undefined : yield* openSink(flags.dumpHeader))
    const isTraced = (flags.dumpHeader ?? format) !== undefined
    if (isTraced) yield* trace.watchWire
    const waterfall = new Waterfall()
    const services = Layer.mergeAll(
      flags.cache === undefined ? Layer.empty : FileCache.layer({ directory: flags.cache }),
      flags.rate === undefined ? Layer.empty : Spacing.layer({ gap: flags.rate }),
      flags.verbose ? dumpLayer : Layer.empty,
      flags.har === undefined ? Layer.empty : yield* recordHar(flags.har),
      flags.timing ? HttpTracer.add(waterfall.tracer) : Layer.empty,
      isTraced ? HttpTracer.add(trace.tracer) : Layer.empty,
      jar?.layer ?? Layer.empty
    )
    const client = yield* openClient(options, services)
    const drawWaterfall = Effect.sync(() => {
      if (first?.transfer !== pages && (flags.hedge ?? flags.har) === undefined) waterfall.bodyEnded()
      printNote(waterfall.draw(stderr.columns(), stderr.paint))
    })
    yield* Effect.ensuring(
      runSteps({ flags, client, trace, format }, steps),
      flags.timing ? drawWaterfall : Effect.void
    )
  }).pipe(Effect.provide(dumpLogger))
