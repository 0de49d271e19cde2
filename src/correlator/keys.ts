import type { Executed, Observation, Sent } from '../observations'
import { distinct } from '../support/collections'
import { ZERO_HASH } from '../xcm/bytes'
import type { ChainId } from '../xcm/chain'
import type { Hex } from '../xcm/value'

/** The hashes and topics by which the other side may know a message. */
export function namesOf(side: Sent | Executed): Hex[] {
  if (side.kind === 'sent') return distinct([side.hash, side.topic, side.messageId])
  return distinct([side.reportedId, side.hash, ...side.arrivals.flatMap(({ hash, topic }) => [hash, topic])])
}

export function claimKey(chain: ChainId, hash: Hex): string {
  return `claim ${chain} ${hash}`
}

export function readClaimKey(key: string): { chain: ChainId; hash: Hex } | undefined {
  const [kind, chain, hash] = key.split(' ')
  return kind === 'claim' && chain && hash ? { chain, hash } : undefined
}

/** Observations that share no key, even by way of others, can't affect each other's transfers. */
export function keysOf(observation: Observation): string[] {
  const { id, chain } = observation
  switch (observation.kind) {
    case 'sent':
      return distinct([id, observation.parent, observation.leader, ...messageKeys(observation, observation.to)])
    case 'executed':
      return [id, ...messageKeys(observation, chain)]
    case 'trap':
      return distinct([id, observation.parent])
    case 'claim':
      return [claimKey(chain, observation.hash)]
    case 'originFailure':
      return [id]
  }
}

/** Some runtimes give every message a topic of zeros, which would tie all of a network's history together. */
function messageKeys(side: Sent | Executed, to: ChainId | null): string[] {
  return namesOf(side).map((name) => (name === ZERO_HASH ? `blank ${side.transport} ${to}` : name))
}
