/** An `HttpTracer` that leaves breadcrumbs in Sentry, and reports the calls that fail for good. */
export * as SentryTracer from "../layers/HttpTracer/SentryTracer.js"
