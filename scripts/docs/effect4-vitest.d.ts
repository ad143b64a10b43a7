// What the docs use of @effect/vitest 4, which needs a newer Vitest and Node than this project's tests have.
// The package test runs the first example of docs/2-guides/testing.md on the real one.
import type { Effect, Scope } from "effect"

type Tester = <A, E>(name: string, test: () => Effect.Effect<A, E, Scope.Scope>) => void

export { expect } from "vitest"
export const it: { readonly effect: Tester; readonly live: Tester }
