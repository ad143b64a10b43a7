export * as SentryTracer from "../layers/HttpTracer/SentryTracer.js"
