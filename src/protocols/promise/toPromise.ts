import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as read from "../../options/read.js"
import { abortReason } from "../bridges/fetchErrors.js"

/** By its shape, since it may be a polyfill's or another realm's. */
export const signalIn = (options: unknown): AbortSignal | undefined => {
  const signal = read.isRecord(options) ? options.signal : undefined
  if (signal === undefined || signal === null) return undefined
  if (typeof (signal as Partial<AbortSignal>).addEventListener === "function") return signal as AbortSignal
  throw read.wrong("signal", "an AbortSignal", signal)
}

/** Calls `listener` with the reason, at once if there already is one. Gives the function that stops listening. */
export const onAbort = (signal: AbortSignal | undefined, listener: (reason: unknown) => void): (() => void) => {
  if (signal === undefined) return () => undefined
  const abort = (): void => listener(abortReason(signal))
  if (signal.aborted) abort()
  else signal.addEventListener("abort", abort)
  return () => signal.removeEventListener("abort", abort)
}

/** Waits for a promise that others share, and so is left to go on after an abort. */
export const unlessAborted = <A>(shared: Promise<A>, signal: AbortSignal | undefined): Promise<A> =>
  new Promise((resolve, reject) => {
    void shared.then(resolve, reject).finally(onAbort(signal, reject))
  })

/** Settles once the fiber's finalizers have run. A rejection is the failure itself, or the signal's reason. */
export const toPromise = async <A>(fiber: Fiber.RuntimeFiber<A, unknown>, signal?: AbortSignal): Promise<A> => {
  const stopListening = onAbort(signal, () => Effect.runFork(Fiber.interrupt(fiber)))
  const exit = await new Promise<Exit.Exit<A, unknown>>((resolve) => fiber.addObserver(resolve))
  stopListening()
  if (exit._tag === "Success") return exit.value
  throw signal?.aborted ? abortReason(signal) : Cause.squash(exit.cause)
}
