export { Otlp } from "effect/observability"
