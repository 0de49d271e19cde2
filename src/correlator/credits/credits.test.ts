// The credits of executions that the sample network does not make. `test/credits.test.mjs` follows the feed itself.
import { describe, expect, test } from 'vitest'
import { A, B, deposit, executed, load, PAYEE, STRANGER, USDT } from '../../../test/support/observations.mjs'
import { observationId, parseObservation } from '../../observations'
import { palletAccount, sovereignAccount } from '../../xcm/accounts'
import { creditsIn } from './credits'

const gain = (eventIndex, account, amount, rest) => ({
  type: 'credit',
  eventIndex,
  account,
  amount,
  currency: 'Tokens:10',
  asset: USDT,
  listedAsset: null,
  ...rest,
})
const withBody = (...program) => ({
  arrivals: [{ from: A, hash: '0xhash', topic: '0xtopic', queuedAt: 2, bytes: '0x', program }],
})
const creditsOf = (moneyEvents, rest) =>
  creditsIn(parseObservation(executed(3, { moneyEvents, credits: [], followsHooks: false, ...rest })))
const amountsOf = (...given) => creditsOf(...given).map(({ amount }) => amount)

test('each balance event is a credit with an id of its own, and no body is needed', () => {
  expect(creditsOf([gain(4, PAYEE, '1'), gain(6, PAYEE, '99', { locked: '9' })])).toMatchObject([
    {
      id: observationId(B, 3, 4),
      chain: B,
      block: 3,
      eventIndex: 4,
      account: PAYEE,
      asset: USDT,
      amount: '1',
      locked: null,
    },
    { id: observationId(B, 3, 6), eventIndex: 6, amount: '99', locked: '9' },
  ])
})

test('what a message paid before it failed is a credit', () => {
  expect(amountsOf([gain(4, PAYEE, '90')], { outcome: 'failed' })).toEqual(['90'])
})

test('a reserve, the treasury and a transfer to oneself have no credit', () => {
  const toItself = gain(6, PAYEE, '7', { type: 'transfer', from: PAYEE })
  const toOther = gain(7, STRANGER, '8', { type: 'transfer', from: PAYEE })
  const events = [gain(4, sovereignAccount(A, B), '5'), gain(5, palletAccount('py/trsry'), '6'), toItself, toOther]
  expect(amountsOf(events)).toEqual(['8'])
})

test.each([
  ["the message's asset, if the body is known", {}, withBody(load([USDT, '100']), deposit(PAYEE)), USDT],
  ["the fallback list's asset", { listedAsset: USDT }, {}, USDT],
  ["its chain's own name for it, if nothing locates it", {}, {}, `${B}/currency:tokens:10`],
])('a currency that no registry has goes by %s', (_, event, execution, asset) => {
  expect(creditsOf([gain(4, PAYEE, '97', { asset: null, ...event })], execution)).toMatchObject([{ asset }])
})

describe("in a block's first message, which no event separates from the block's hooks", () => {
  const first = { followsHooks: true, ...withBody(load([USDT, '100']), deposit(PAYEE)) }

  test("a hook's credits are left out, even one to the message's payee", () => {
    const events = [gain(1, STRANGER, '7'), gain(2, PAYEE, '5000'), gain(3, PAYEE, '97')]
    expect(amountsOf(events, first)).toEqual(['97'])
  })

  test('a message that failed before it paid has no credit', () => {
    expect(amountsOf([gain(1, STRANGER, '7')], { ...first, outcome: 'failed' })).toEqual([])
  })

  test('every credit is kept if the body is unknown, so that no deposit is missing', () => {
    expect(amountsOf([gain(1, STRANGER, '7'), gain(3, PAYEE, '97')], { followsHooks: true })).toEqual(['7', '97'])
  })
})
