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

/** A code of the operating system's, such as `ECONNRESET`. */
const SYSTEM_ERROR = /^E[A-Z]+$/

const classOf = (error: unknown) => codeOf(error)?.slice(0, 2) ?? ''

/** A value that its type can't hold. */
export function isBadValue(error: unknown): boolean {
  return classOf(error) === DATA_EXCEPTION
}

/** A statement with too many columns, arguments or levels. */
export function isTooComplex(error: unknown): boolean {
  return classOf(error) === PROGRAM_LIMIT_EXCEEDED
}

/** Another transaction undid this one, which may be tried again. */
export function isConflict(error: unknown): boolean {
  return classOf(error) === TRANSACTION_ROLLBACK
}

/** The database, or the way to it, is at fault, and not the rows that it was given. */
export function isDatabaseTrouble(error: unknown): boolean {
  return Object.values(TROUBLE_CLASSES).includes(classOf(error)) || SYSTEM_ERROR.test(codeOf(error) ?? '')
}
