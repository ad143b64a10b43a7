type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

/** `pin(value).is<Type>(true)` compiles only if the value has exactly that type. */
export const pin = <Actual>(value: Actual) => ({ is: <Expected>(same: Same<Actual, Expected>) => [value, same] })
