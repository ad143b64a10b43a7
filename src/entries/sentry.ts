import * as SentryTracer from "../layers/HttpTracer/SentryTracer.js"

export {
  /** An `HttpTracer` that adds Sentry breadcrumbs, and reports calls that still fail after their retries. */
  SentryTracer
}
