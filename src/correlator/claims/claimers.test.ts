import { encode } from '@subsquid/ss58-codec'
import { expect, test } from 'vitest'
import { accountLocation, locationOf, signedLocation } from '../../sample/chain/xcm'
import { claimerAccountOf, whoCanClaim } from './claimers'

const HUB = 'polkadot:1000'
const USER = `0x${'05'.repeat(32)}`
const ADDRESS = encode({ prefix: 0, bytes: Buffer.alloc(32, 5) })
const trapOf = (origin, rest = {}) => ({ trap: { chain: HUB, ticket: { origin }, ...rest }, claim: undefined })

test.each([
  ['a signer, as the chain writes one', trapOf(signedLocation(USER, HUB)), USER, `The account ${ADDRESS} can claim`],
  ['an account with no network', trapOf(accountLocation(USER, HUB)), null, 'No account can sign a claim'],
  ['an account of another network', trapOf(signedLocation(USER, 'kusama:1000')), null, 'No account can sign a claim'],
  [
    'an account of the network that the runtime states',
    trapOf(signedLocation(USER, 'kusama:1000'), { network: 'kusama' }),
    USER,
    'can claim',
  ],
  [
    'an EVM address, where accounts have 32 bytes',
    trapOf(signedLocation(USER.slice(0, 42), HUB)),
    null,
    'No account can sign',
  ],
  ['the signer of the call that left it', trapOf(accountLocation(USER, HUB), { isSigned: true }), USER, 'can claim'],
  [
    'another chain',
    trapOf(locationOf('polkadot:2034', HUB)),
    null,
    "Only the governance of Hydration can claim the funds; the sender can't.",
  ],
  [
    'an account of another chain',
    trapOf(locationOf(`polkadot:2034/account:${USER}`, HUB)),
    null,
    `Only the account ${ADDRESS} can claim the funds, by a ClaimAsset message from Hydration.`,
  ],
])('a trap that is kept for %s', (_, trap, account, words) => {
  expect([claimerAccountOf(trap), whoCanClaim(trap)]).toEqual([account, expect.stringContaining(words)])
})
