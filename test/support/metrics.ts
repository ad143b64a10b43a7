import { GlobalValue } from "effect"

/** Test files share a process, and with it the bounds on metric labels, which earlier files may have used up. */
export const freeMetricLabels = () => {
  const known = GlobalValue.globalValue<object>("effect-courier/metrics", () => {
    throw new Error("effect-courier has not been loaded")
  })
  Object.assign(known, { servers: new Map(), operations: new Set(), series: 0 })
}
