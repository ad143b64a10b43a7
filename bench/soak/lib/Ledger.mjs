import { Cause, Exit, Option } from "effect"
import { CircuitOpen, HttpError, TimeoutError } from "effect-courier"

const MISSES_SHOWN = 20
/** Beyond this nothing more is learnt, as when a server has died. */
const MOST_MISSES = 2000
const MARKS_KEPT = 2500

let misses = 0

/** Fails the run. */
export const miss = (what) => {
  process.exitCode = 1
  if (++misses <= MISSES_SHOWN) console.log(`MISS ${what}`)
  else if (misses === MISSES_SHOWN + 1) console.log("MISS further calls, which are not shown")
  else if (misses > MOST_MISSES) process.exit()
}

/** How a call ended, in a word: `answer`, `interrupted`, `defect`, or the kind of its typed error. */
export const outcomeOf = (exit) => {
  if (Exit.isSuccess(exit)) return "answer"
  if (Cause.isDie(exit.cause)) return "defect"
  if (Cause.isInterruptedOnly(exit.cause)) return "interrupted"
  const error = errorOf(exit)
  if (error instanceof HttpError) return error.reason._tag === "Status" ? String(error.status) : error.reason._tag
  return error instanceof TimeoutError || error instanceof CircuitOpen ? error._tag : "defect"
}

export const errorOf = (exit) =>
  Exit.isFailure(exit) ? Option.getOrUndefined(Cause.failureOption(exit.cause)) : undefined

/** What became of one scenario's calls. */
export class Ledger {
  counts = new Map()
  wrong = 0
  #marks = []
  #marked = 0

  count(what, amount = 1) {
    this.counts.set(what, (this.counts.get(what) ?? 0) + amount)
  }

  fault(what) {
    this.wrong++
    miss(what)
  }

  /** Counts a call, which must have ended in one of the `fitting` ways. `flawOf` says what is wrong with an answer. */
  judge(call, exit, fitting, flawOf) {
    const outcome = outcomeOf(exit)
    const flaw = outcome === "answer" ? flawOf(exit.value) : undefined
    this.count(outcome)
    if (flaw) this.fault(`${JSON.stringify(call)} got ${flaw}`)
    else if (!fitting.includes(outcome)) {
      const detail = Exit.isFailure(exit)
        ? `: ${outcome === "defect" ? Cause.pretty(exit.cause) : errorOf(exit)?.message}`
        : ""
      this.fault(`${JSON.stringify(call)} ended in ${outcome}, not ${fitting.join(" or ")}${detail}`)
    }
  }

  /** An `onEvent` for one call. Whatever still holds the call after its end holds this too. */
  mark() {
    const listener = () => undefined
    this.#marks[this.#marked++ % MARKS_KEPT] = new WeakRef(listener)
    return listener
  }

  /** Of the latest marked calls. It means something only after a collection. */
  get retained() {
    return this.#marks.filter((mark) => mark.deref() !== undefined).length
  }
}
