import { InputError, messageOf } from "../../rules/InputError.js"

/** A module could not be loaded. The fault is in how the app was installed or bundled, so no retry can mend it. */
export class LoadError extends InputError {
  constructor(name: string, cause: unknown) {
    const [problem = ""] = messageOf(cause).split("\n")
    const remedy = `Install it with "npm install ${name}", and if a bundler breaks it, mark it as external`
    super(`the package ${name} could not be loaded. ${remedy}. The cause: ${problem}`, { cause })
  }
}
