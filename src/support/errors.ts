/** An error that the operator can fix. Its message is one line that names the cause and the fix. */
export class SetupError extends Error {}

/** A wrong setup that a restart can't fix, such as a node of the wrong chain. */
export class RefusalError extends SetupError {}

/** The exit code of a refusal: `EX_CONFIG` of sysexits.h. */
export const REFUSED = 78

const SPACE_OR_NUL = /[\s\0]+/g

export function messageOf(error: unknown): string {
  // Node throws an `AggregateError` with no message when it can't connect to any of a host name's addresses.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0])
  const message = error instanceof Error ? error.message || error.name : String(error)
  return message.replace(SPACE_OR_NUL, ' ').trim()
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined
}

/** Returns the result of `read`, or undefined if `read` throws. */
export function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
