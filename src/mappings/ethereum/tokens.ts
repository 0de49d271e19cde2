// Reads an ERC-20's name, symbol and decimals. Anyone can deploy a contract that claims any of them.
import { decodeAbiParameters, parseAbiParameters } from '../../support/abi'
import { type Executed, type Label, type Listing, observationId, type Sent } from '../../observations'
import { distinct } from '../../support/collections'
import { attempt } from '../../support/errors'
import { textOf } from '../../xcm/bytes'
import { assetOfToken, ETHEREUM, tokenOfAsset } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import type { Bytes } from './abi'

const BYTES = parseAbiParameters('bytes')
const WORD_LENGTH = '0x'.length + 64
const TRAILING_ZEROS = /(00)+$/
const MOST_DECIMALS = 255n

/** The contracts of the tokens that these messages move. */
export function tokensIn(observations: (Sent | Executed)[]): Hex[] {
  const moved = observations.flatMap((seen) =>
    seen.kind === 'sent' ? (seen.order?.funds ?? []) : (seen.dispatch?.commands ?? []),
  )
  return distinct(moved.map((funds) => funds && tokenOfAsset(funds.asset)))
}

/** A few old tokens return a word of 32 bytes in place of a string. */
function stringIn(answer: Hex = '0x'): string | null {
  const isWord = answer.length === WORD_LENGTH
  const bytes = isWord
    ? answer.replace(TRAILING_ZEROS, '')
    : attempt(() => decodeAbiParameters(BYTES, answer as Bytes)[0])
  return textOf(bytes ?? '0x') || null
}

/** Builds a label from the contract's answers to `name`, `symbol` and `decimals`. */
export function tokenLabelIn([name, symbol, decimals]: (Hex | undefined)[]): Label {
  const hasDecimals = decimals?.length === WORD_LENGTH && BigInt(decimals) <= MOST_DECIMALS
  return { name: stringIn(name), symbol: stringIn(symbol), decimals: hasDecimals ? Number(decimals) : null }
}

/**
 * The listing belongs to the token, and not to the block that first moved it. So its id is the same whichever block
 * causes it.
 */
export function listingOfToken(token: Hex, label: Label): Listing {
  return {
    ...label,
    id: `${observationId(ETHEREUM, 0, 0)}-token-${token}`,
    kind: 'listing',
    chain: ETHEREUM,
    block: 0,
    eventIndex: 0,
    time: null,
    relayBlock: null,
    pallet: 'ERC20',
    localId: token,
    asset: assetOfToken(token),
    xc20Address: null,
  }
}
