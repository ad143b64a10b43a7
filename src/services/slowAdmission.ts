const tests = new WeakMap<object, (key: string) => boolean>()

/** For a prompt breaker that must now and then ask a store before it admits: only those attempts pay for a fork. */
export const markSlowAdmission = <Service extends object>(
  breaker: Service,
  mayWait: (key: string) => boolean
): Service => {
  tests.set(breaker, mayWait)
  return breaker
}

export const mayWaitToAdmit = (breaker: object, key: string): boolean => tests.get(breaker)?.(key) ?? false
