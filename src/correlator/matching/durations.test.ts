import { expect, test } from 'vitest'
import { secondsBetween } from './durations'

const on = (chain, relayBlock, seconds) => ({ chain, relayBlock, time: seconds * 1000 })

test.each([
  ['between parachains, whatever their times', on('polkadot:2034', 100, 620), on('polkadot:1000', 102, 600), 12],
  [
    'from the relay to a block that has the send as its parent',
    on('polkadot:0', 100, 600),
    on('polkadot:1000', 100, 576),
    6,
  ],
  ['from a parachain up to the relay', on('polkadot:1000', 100, 576), on('polkadot:0', 103, 618), 12],
  ['between two networks, by block times', on('polkadot:1000', 100, 600), on('kusama:1000', 9000, 690), 90],
  ['between two networks whose times disagree', on('polkadot:1000', 100, 600), on('kusama:1000', 9000, 590), 0],
  ['from a runtime that tells no relay parent', on('polkadot:2034', null, 600), on('polkadot:1000', 102, 624), 24],
  ['with one end unseen', undefined, on('polkadot:1000', 102, 624), null],
])('the seconds that a message takes %s', (_, start, end, seconds) => {
  expect(secondsBetween(start, end)).toBe(seconds)
})
