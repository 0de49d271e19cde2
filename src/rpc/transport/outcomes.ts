// Works out the result of each call from the reply to its request. Nodes and providers word their refusals in many
// ways.
import { RpcError } from '@subsquid/rpc-client'
import { field, isRecord } from '../../support/values'
import type { NumberedCall, Reply } from './connection'

/** The limits for which a node refuses a request: the calls in a batch, the bytes in a reply, and the rate of calls. */
export type Refusal = 'batch' | 'reply' | 'rate'

export type CallResult =
  | { kind: 'result'; result: unknown }
  /** The node's own answer to this call. */
  | { kind: 'error'; error: RpcError }
  | { kind: 'refusal'; limit: Refusal }
  /** No answer that can be used. */
  | { kind: 'failure'; cause: string }

const REFUSAL_CODES = new Map<number, Refusal>([
  // These are the codes of jsonrpsee, the server that Substrate nodes and Subway use.
  [-32007, 'batch'],
  [-32008, 'reply'],
  [-32009, 'rate'],
  [-32010, 'batch'],
  [-32011, 'reply'],
  [-32999, 'rate'],
  // These are the codes of commercial providers.
  [-32029, 'rate'],
  [429, 'rate'],
])

const REFUSAL_WORDS: { words: RegExp; refusal: Refusal }[] = [
  { words: /rate.?limit|too many (requests|calls)|per (second|minute)|quota|throttl/i, refusal: 'rate' },
  { words: /(response|reply).*too (big|large)|(response|reply) size/i, refusal: 'reply' },
  { words: /batch/i, refusal: 'batch' },
]

/** In jsonrpsee, this code means that batches are turned off. In EIP-1474, it means that a limit is exceeded. */
const LIMIT_EXCEEDED = -32005

/** A contract chooses the text of its revert, so that text must not be read as a limit. */
const REVERT = /revert|vm exception/i

const PAYLOAD_TOO_LARGE = 413
const TOO_MANY_REQUESTS = 429

export function outcomesOf(
  calls: NumberedCall[],
  reply: Reply,
  asksTooMuch?: (call: NumberedCall, error: RpcError) => boolean,
): CallResult[] {
  const { body, status, retryAfterMs } = reply
  const forAll = (outcome: CallResult) => calls.map(() => outcome)
  if (status === TOO_MANY_REQUESTS || (status !== undefined && retryAfterMs !== undefined)) {
    return forAll({ kind: 'refusal', limit: 'rate' })
  }
  if (status === PAYLOAD_TOO_LARGE && calls.length > 1) return forAll({ kind: 'refusal', limit: 'batch' })

  const answers = [body].flat().filter(isRecord)
  const byId = new Map(answers.map((answer) => [answer.id, answer]))
  const forTheRest = outcomeOfUnanswered(answers, calls.length, reply)
  return calls.map((call) => {
    const answer = byId.get(call.id)
    const error = errorIn(answer)
    const own = error ?? (calls.length === 1 ? errorIn(answers[0]) : undefined)
    if (own && asksTooMuch?.(call, own)) return { kind: 'error', error: own }
    if (error) return outcomeOfError(error, calls.length)
    return answer && 'result' in answer ? { kind: 'result', result: answer.result } : forTheRest
  })
}

/** A node refuses a whole request with one error. Its id is null, or the first call's. */
function outcomeOfUnanswered(answers: unknown[], size: number, { body, status }: Reply): CallResult {
  const error = answers.length === 1 ? errorIn(answers[0]) : undefined
  if (error) {
    const outcome = outcomeOfError(error, size)
    return outcome.kind === 'refusal' ? outcome : { kind: 'failure', cause: error.message }
  }
  if (status !== undefined) return { kind: 'failure', cause: `it answers with HTTP status ${status}` }
  return { kind: 'failure', cause: body === undefined ? 'its answer is not JSON' : 'its answer leaves out a call' }
}

function outcomeOfError(error: RpcError, size: number): CallResult {
  const limit = refusalIn(error)
  if (limit === undefined || (limit === 'batch' && size === 1)) return { kind: 'error', error }
  return { kind: 'refusal', limit }
}

/** Check the message before the code, because providers give jsonrpsee's codes meanings of their own. */
function refusalIn({ code, message }: RpcError): Refusal | undefined {
  if (REVERT.test(message)) return undefined
  const worded = REFUSAL_WORDS.find(({ words }) => words.test(message))?.refusal
  return worded ?? (code === LIMIT_EXCEEDED ? 'rate' : REFUSAL_CODES.get(code))
}

function errorIn(answer: unknown): RpcError | undefined {
  const error = field(answer, 'error')
  if (error === undefined) return undefined
  const code = field(error, 'code')
  const message = typeof error === 'string' ? error : field(error, 'message')
  return new RpcError({
    code: typeof code === 'number' ? code : 0,
    message: typeof message === 'string' ? message : 'an error with no words',
  })
}
