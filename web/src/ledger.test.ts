import { expect, test } from 'vitest'
import { flowsOf, isDust } from './ledger'

const moved = (kind, asset, amount) => ({
  kind,
  asset: { id: asset },
  amount: String(amount),
  chain: { id: 'a' },
  account: null,
})

test('each asset flows from its sources to its ends, and one that only pays the way comes last', () => {
  const flows = flowsOf([
    moved('DEBITED', 'DOT', 5),
    moved('FEE', 'DOT', 5),
    moved('DEBITED', 'USDT', 2n ** 70n),
    moved('DEBITED', 'USDT', 2n ** 70n),
    moved('PAID', 'USDT', 1),
    moved('TRAPPED', 'USDT', 1),
    moved('REFUNDED', 'USDT', 2n ** 71n - 2n),
  ])
  expect(flows).toMatchObject([
    {
      asset: { id: 'USDT' },
      sources: [{ amount: String(2n ** 71n) }],
      ends: [{ share: 0 }, { share: 0 }, { share: 0.9999 }],
    },
    { asset: { id: 'DOT' }, isAllFees: true },
  ])
  expect(flows[0].ends.map(isDust)).toEqual([false, true, false])
})
