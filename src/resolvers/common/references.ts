// Hashes and ids as people paste them.
import { UserInputError } from '../../openreader/errors'

export const BY_HASH = `
  SELECT id FROM transfer WHERE extrinsic_hash = $ids OR evm_transaction_hash = $ids
  UNION SELECT transfer_id FROM hop WHERE message_hash = $ids OR topic = $ids OR sent_id = $ids OR reported_id = $ids`

/** A transfer first seen on a later chain takes its origin's id once that is indexed; the old id still finds it. */
export const BY_ID = `
  SELECT id FROM transfer WHERE id = $ids::text
  UNION SELECT transfer_id FROM hop WHERE send_id = $ids OR execution_id = $ids`

export function tidied(text: string, argument: string): string {
  if (text.includes('\0')) throw new UserInputError(`${argument} holds a NUL character. Paste it again.`)
  return text.trim().toLowerCase()
}

const HASH = /^(0x)?[0-9a-f]{64}$/

export function hashIn(text: string): string | undefined {
  return HASH.test(text) ? `0x${text.slice(-64)}` : undefined
}

/** Hex after `0x`, or so much bare hex that it can be no id. */
const MEANT_AS_HASH = /^(?:0x([0-9a-f]*)|([0-9a-f]{16,}))$/

/** A hash with its `0x`, or else the text, which may be an id. */
export function readReference(reference: string): string {
  const text = tidied(reference, 'reference')
  const digits = MEANT_AS_HASH.exec(text)?.slice(1).join('')
  if (digits !== undefined && digits.length !== 64) {
    throw new UserInputError(
      `reference is no hash: its length is ${digits.length} hex digits, not 64. Paste all of it.`,
    )
  }
  return hashIn(text) ?? text
}
