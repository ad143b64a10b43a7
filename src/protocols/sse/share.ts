import * as Chunk from "effect/Chunk"
import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import { endWithRequest, markRequest } from "../../runtime/workers.js"
import { afterCall, withoutCall } from "../../internal/withoutCall.js"

/** A subscriber of a shared stream fell too far behind the fastest one. */
export class SubscriberLagged extends Data.TaggedError("SubscriberLagged")<{ readonly capacity: number }> {
  /** One line, with the `capacity` that was exceeded. */
  override get message(): string {
    return `a subscriber fell more than ${String(this.capacity)} events behind; read faster, or raise "capacity"`
  }
}

/** What happens to a subscriber that cannot keep up. */
export interface ShareOptions {
  /** How many events a subscriber may lag behind the fastest one, besides those of the latest chunk. Default: 1024. */
  readonly capacity?: number | undefined
  /** Beyond that, it fails with `SubscriberLagged` or misses its oldest events. Default: `"fail"`. */
  readonly overflow?: "fail" | "drop" | undefined
}

const readOptions = read.fields({ capacity: read.count(1), overflow: read.oneOf("fail", "drop") })

interface Subscriber<A, E> {
  readonly events: Array<A>
  readonly hasNews: Effect.Latch
  end?: Exit.Exit<never, Option.Option<E | SubscriberLagged>>
}

/** One run of the source, and those who listen to it. It is read when any of them has run out of events. */
class Broadcast<A, E> {
  readonly subscribers = new Set<Subscriber<A, E>>()
  readonly isInItsRequest = markRequest()
  readonly demand = Effect.unsafeMakeLatch()
  isOver = false
  pump: Fiber.Fiber<unknown, unknown> | undefined

  publish(chunk: Chunk.Chunk<A>, capacity: number, drops: boolean): void {
    if (chunk.length === 0) return
    this.demand.unsafeClose()
    for (const subscriber of this.subscribers) {
      const { events } = subscriber
      if (drops) events.splice(0, events.length - capacity)
      if (events.length > capacity) subscriber.end = Exit.fail(Option.some(new SubscriberLagged({ capacity })))
      else for (const event of chunk) events.push(event)
      if (subscriber.end) this.subscribers.delete(subscriber)
      subscriber.hasNews.unsafeOpen()
    }
  }

  finish(exit: Exit.Exit<void, E>): void {
    this.isOver = true
    for (const subscriber of this.subscribers) {
      subscriber.end = Exit.zipRight(Exit.mapError(exit, Option.some), Exit.fail(Option.none()))
      subscriber.hasNews.unsafeOpen()
    }
  }

  take(subscriber: Subscriber<A, E>): Effect.Effect<Chunk.Chunk<A>, Option.Option<E | SubscriberLagged>> {
    return Effect.suspend(() => {
      if (subscriber.events.length > 0) return Effect.succeed(Chunk.unsafeFromArray(subscriber.events.splice(0)))
      if (subscriber.end) return subscriber.end
      subscriber.hasNews.unsafeClose()
      this.demand.unsafeOpen()
      return Effect.zipRight(subscriber.hasNews.await, this.take(subscriber))
    })
  }
}

const ONE_REQUEST = "Sse.share cannot serve two requests on Cloudflare Workers; share it in a Durable Object"

/**
 * A Stream whose runs share one run of `source`, from the first subscriber until the last has left. The fastest sets
 * the pace, so a slow one does not block the others. Throws for an invalid option.
 */
export const share = <A, E, R>(
  source: Stream.Stream<A, E, R>,
  options: ShareOptions = {}
): Effect.Effect<Stream.Stream<A, E | SubscriberLagged>, never, R | Scope.Scope> => {
  const { capacity = 1024, overflow } = readOptions(options, "Sse.share")
  return Effect.gen(function* () {
    const scope = yield* Effect.scope
    // The source belongs to no subscriber, and outlives whatever deadline it was shared under.
    const context = Context.add(afterCall(yield* Effect.context<R>()), Scope.Scope, scope) as Context.Context<R>
    let current: Broadcast<A, E> | undefined

    const start = (broadcast: Broadcast<A, E>): Effect.Effect<void> =>
      Stream.runForEachChunk(source, (chunk) =>
        Effect.suspend(() => {
          broadcast.publish(chunk, capacity, overflow === "drop")
          return broadcast.demand.await
        })
      ).pipe(
        Effect.mapInputContext((ofSubscriber: Context.Context<never>) =>
          Context.merge(withoutCall(ofSubscriber), context)
        ),
        Effect.interruptible,
        Effect.forkIn(scope),
        Effect.map((pump) => {
          broadcast.pump = endWithRequest(pump)
          pump.addObserver((exit) => broadcast.finish(exit))
        })
      )

    const join = Effect.suspend(() => {
      const running = current?.isOver === false ? current : undefined
      if (running?.isInItsRequest() === false) return Effect.die(new InputError(ONE_REQUEST))
      const broadcast = (current = running ?? new Broadcast<A, E>())
      const subscriber: Subscriber<A, E> = { events: [], hasNews: Effect.unsafeMakeLatch() }
      broadcast.subscribers.add(subscriber)
      return Effect.as(running ? Effect.void : start(broadcast), { broadcast, subscriber })
    })

    const joined = Effect.acquireRelease(join, ({ broadcast, subscriber }) => {
      broadcast.subscribers.delete(subscriber)
      if (broadcast.subscribers.size > 0) return Effect.void
      broadcast.isOver = true
      return broadcast.pump ? Fiber.interrupt(broadcast.pump) : Effect.void
    })
    return Stream.unwrapScoped(
      Effect.map(joined, ({ broadcast, subscriber }) => Stream.repeatEffectChunkOption(broadcast.take(subscriber)))
    )
  })
}
