/** `DISCONNECTED` means that no GraphQL answer came. The other codes are the API's own, and a release may add more. */
export type ErrorCode =
  | 'DISCONNECTED'
  | 'BAD_USER_INPUT'
  | 'GRAPHQL_PARSE_FAILED'
  | 'GRAPHQL_VALIDATION_FAILED'
  | 'LIMIT_EXCEEDED'
  | 'TIMEOUT'
  | 'UNAVAILABLE'
  | 'INTERNAL_SERVER_ERROR'
  | (string & {})

const TEMPORARY_CODES = ['DISCONNECTED', 'TIMEOUT', 'UNAVAILABLE', 'INTERNAL_SERVER_ERROR']

export class WaybillError extends Error {
  override readonly name = 'WaybillError'

  constructor(
    message: string,
    readonly code: ErrorCode,
    /** The limit that the request went over, such as `maxRows`. */
    readonly limit?: string,
  ) {
    super(message)
  }

  /** Whether the same request may succeed later. */
  get isTemporary(): boolean {
    return TEMPORARY_CODES.includes(this.code) || this.limit === 'maxRequests'
  }
}
