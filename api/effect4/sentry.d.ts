// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace SentryTracer {
  export interface Options {
    readonly breadcrumbs?: boolean | undefined
    readonly capture?: ((error: unknown) => boolean) | undefined
    readonly sentry?: SentryTracer.Sdk | undefined
  }

  export interface Sdk {
    addBreadcrumb(breadcrumb: $Breadcrumb): unknown
    captureException(
      error: unknown,
      hint: {
        captureContext: $Report
      }
    ): unknown
  }

  export const layer: (options?: SentryTracer.Options) => effect_Layer.Layer<never>

  export const make: (options?: SentryTracer.Options) => HttpTracerService
}

declare interface $Breadcrumb {
  category: string
  data: Record<string, unknown>
  level: "error" | "info" | "warning"
  type: string
}

declare interface $Report {
  contexts: Record<string, Record<string, unknown>>
  fingerprint: Array<string>
  tags: Record<string, string>
}
