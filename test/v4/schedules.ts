import * as E from "effect"
import * as schedule from "../../src/v4/Schedule.js"

const { dual } = E.Function

const whileInput = dual(2, (self, f) => E.Schedule.while(self, ({ input }) => E.Effect.succeed(f(input))))

export const Schedule = {
  ...E.Schedule,
  ...schedule,
  andThen: E.Schedule.concat,
  intersect: dual(2, schedule.intersect),
  mapEffect: dual(2, (self, f) => E.Schedule.map(self, ({ output }) => f(output))),
  recurWhile: (f) => whileInput(E.Schedule.forever, f),
  run: (self, now, inputs) =>
    E.Effect.flatMap(E.Schedule.toStep(self), (step) =>
      E.Effect.forEach(inputs, (input) => E.Effect.map(step(now, input), ([output]) => output))
    ),
  upTo: dual(2, (self, duration) => E.Schedule.upTo(self, { duration })),
  whileInput
}
