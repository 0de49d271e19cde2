// What Postgres's error codes mean. The first two characters of a code name its class.
import { codeOf } from '../support/errors'

export const QUERY_CANCELED = '57014'

const DATA_EXCEPTION = '22'
const TRANSACTION_ROLLBACK = '40'
const PROGRAM_LIMIT_EXCEEDED = '54'

const TROUBLE_CLASSES = {
  connectionException: '08',
  invalidTransactionState: '25',
  invalidAuthorization: '28',
  invalidSchemaName: '3F',
  transactionRollback: TRANSACTION_ROLLBACK,
  syntaxOrAccessRule: '42',
  insufficientResources: '53',
  objectNotInPrerequisiteState: '55',
  operatorIntervention: '57',
  systemError: '58',
  internalError: 'XX',
}

/** Matches an error code of the operating system, such as `ECONNRESET`. */
const SYSTEM_ERROR = /^E[A-Z]+$/

const classOf = (error: unknown) => codeOf(error)?.slice(0, 2) ?? ''

/** Whether Postgres refused a value that its type can't hold. */
export function isBadValue(error: unknown): boolean {
  return classOf(error) === DATA_EXCEPTION
}

/** Whether a statement had too many columns, arguments or levels. */
export function isTooComplex(error: unknown): boolean {
  return classOf(error) === PROGRAM_LIMIT_EXCEEDED
}

/** Whether the transaction lost a conflict with another transaction, and so can be tried again. */
export function isConflict(error: unknown): boolean {
  return classOf(error) === TRANSACTION_ROLLBACK
}

/** Whether the error comes from the database or the network, and not from the rows that were sent. */
export function isDatabaseTrouble(error: unknown): boolean {
  return Object.values(TROUBLE_CLASSES).includes(classOf(error)) || SYSTEM_ERROR.test(codeOf(error) ?? '')
}
