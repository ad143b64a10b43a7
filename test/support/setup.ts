import { setImmediate } from "node:timers/promises"
import { beforeEach } from "vitest"

// Vitest goes from test to test in microtasks, and Effect runs fibers in them too. So a file of tests that do no I/O is
// one stretch in which the worker reads no message. After 60 s of it, the worker's last progress report counts as
// unanswered, and the run fails with every test green. This gives the event loop a turn before each test.
beforeEach(() => setImmediate())
