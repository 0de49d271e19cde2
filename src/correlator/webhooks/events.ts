// Decides which events an endpoint gets about a transfer, given what it has already been sent.
import { hash } from 'node:crypto'

export type EventType = 'transfer.created' | 'transfer.updated' | 'transfer.finalized' | 'transfer.removed'

/** The `data` of an event, without its revision. */
export interface TransferData {
  id: string
  isFinal: boolean
  explanation: string | null
}

export interface Told {
  digest: string
  isFinal: boolean
}

/** The digest of a transfer that replaces one which the endpoint knew, and that the endpoint has not been sent yet. */
export const NOT_YET = ''

/**
 * The explanation is left out, since a release that rewords it would otherwise send every transfer again. The outcomes
 * have a part of their own, at the end: a digest of format 3 lacks that part, and must still compare as unchanged.
 */
export function digestOf(data: TransferData): string {
  const outcomes: unknown[] = []
  const rest = JSON.stringify({ ...data, explanation: undefined }, (key, value: unknown) => {
    if (key !== 'outcome') return value
    outcomes.push(value)
    return undefined
  })
  return `${hash('sha1', rest, 'base64')} ${outcomes.join()}`
}

export function withoutOutcomes(digest: string): string {
  return digest.split(' ')[0] ?? ''
}

/**
 * A transfer that is final when first seen gets both events, so that a receiver only needs to listen for the one that
 * it acts on.
 */
export function eventsFor(now: Told, before: Told | undefined): EventType[] {
  if (before && [now.digest, withoutOutcomes(now.digest)].includes(before.digest)) return []
  const isNewlyFinal = now.isFinal && !before?.isFinal
  if (before && before.digest !== NOT_YET) return [isNewlyFinal ? 'transfer.finalized' : 'transfer.updated']
  return isNewlyFinal ? ['transfer.created', 'transfer.finalized'] : ['transfer.created']
}
