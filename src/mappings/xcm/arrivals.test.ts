// Several inbound messages of one block share a topic. Each execution must store its own message, or none.
import { expect, test } from 'vitest'
import { CHAIN, HASH, HUB, observe, OWNER, PAYEE, SIGNER, USDT } from '../../../test/support/blocks.mjs'
import { variant } from '../../sample/runtime/encoding'

const queued = (hash, account, amount, topic = HASH) => ({
  from: HUB,
  to: CHAIN,
  hash,
  topic,
  queuedAt: 69,
  isWhole: true,
  program: [
    { op: 'load', via: 'reserve', funds: [{ asset: USDT, amount }] },
    { op: 'deposit', to: { place: null, account } },
  ],
})
const processed = (success, id = HASH) => ['MessageQueue.Processed', { id, origin: variant('Sibling', 1000), success }]
const paying = (who, amount) => [['Tokens.Deposited', { currencyId: 10, who, amount }], processed(true)]

const arrivalsOf = (inboundBefore, ...events) =>
  observe(events, undefined, { inboundBefore })
    .filter(({ kind }) => kind === 'executed')
    .map(({ arrivals }) => arrivals.map(({ hash }) => hash).join())

test('messages are told apart by who was paid, even if the queue has others that did not run here', () => {
  const queue = [queued('0x01', SIGNER, '100'), queued('0x02', PAYEE, '100'), queued('0x03', OWNER, '100')]
  expect(arrivalsOf(queue, ...paying(PAYEE, '97'), ...paying(OWNER, '97'))).toEqual(['0x02', '0x03'])
})

test('messages to one payee are told apart by their order in the queue', () => {
  const queue = [queued('0x01', PAYEE, '100'), queued('0x02', PAYEE, '200')]
  expect(arrivalsOf(queue, ...paying(PAYEE, '97'), ...paying(PAYEE, '197'))).toEqual(['0x01', '0x02'])
})

test('a message that failed is known by its neighbour in the queue', () => {
  const queue = [queued('0x01', SIGNER, '100'), queued('0x02', OWNER, '100'), queued('0x03', PAYEE, '100')]
  expect(arrivalsOf(queue, processed(false), ...paying(PAYEE, '97'))).toEqual(['0x02', '0x03'])
})

test('an execution that fits two messages gets neither', () => {
  const queue = [queued('0x01', PAYEE, '100'), queued('0x02', PAYEE, '200')]
  expect(arrivalsOf(queue, processed(false))).toEqual([''])
})

test('what a block stores grows with the number of its messages, and not with the square of that number', () => {
  function sizeOf(count) {
    const accounts = Array.from({ length: count }, (_, at) => `0x${String(at).padStart(64, '7')}`)
    const inboundBefore = accounts.map((account) => queued(account, account, '100'))
    const observations = observe(
      accounts.flatMap((account) => paying(account, '97')),
      undefined,
      { inboundBefore },
    )
    expect(observations.map(({ arrivals }) => arrivals[0].hash)).toEqual(accounts)
    return JSON.stringify(observations).length
  }
  expect(sizeOf(60) / sizeOf(6)).toBeLessThan(11)
})
