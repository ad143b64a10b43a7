import type * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as AST from "effect/SchemaAST"
import { isIssue } from "effect/SchemaIssue"
import { optionsWith, Tape } from "./tape.js"

export const STOP = Symbol()

/** Stands for a field that is not there. An encoding may fill it in, or leave one out. */
export const MISSING = Symbol()

/** V8 compares two values of unknown types in a call of its own, which for each field adds up. */
export const is = <Mark extends symbol>(mark: Mark, value: unknown): value is Mark =>
  typeof value === "symbol" && value === mark

export const isMark = (value: unknown): boolean => typeof value === "symbol" && (value === STOP || value === MISSING)

/** For an input of the wrong type. Whether a field may be missing is for its struct to say. */
export const mismatch = (input: unknown): symbol => (is(MISSING, input) ? MISSING : STOP)

/** The state of one decoding. Steps are shared between schemas, and have none. */
export class Run {
  /** The latest `STOP` is no mismatch, so a union must not try its next member. */
  hasGivenUp = false
  /** Set inside a transformation, which may change what it is given and keep what it gives. */
  mustCopy = false
  readonly tape = new Tape()
  readonly options: AST.ParseOptions = optionsWith(this.tape)

  giveUp(): typeof STOP {
    this.hasGivenUp = true
    return STOP
  }

  /** The value of a parser or a transformation, if it has one at once. */
  settle(result: Effect.Effect<unknown, unknown, unknown>): unknown {
    const exit = result as Exit.Exit<unknown, unknown>
    if (exit._tag === "Success") return exit.value
    const reasons = Exit.isExit(result) ? exit.cause.reasons : []
    const isMismatch = reasons.length > 0 && reasons.every((each) => each._tag === "Fail" && isIssue(each.error))
    return isMismatch ? STOP : this.giveUp()
  }
}

/** Gives what Effect's parser would, or `STOP`. It calls the same transformations in the same order, for the tape's sake. */
export type Step = (input: unknown, run: Run) => unknown

export type StepFor = (ast: AST.AST) => Step
