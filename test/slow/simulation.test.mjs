import { expect, test } from 'vitest'
import { simulate } from '../simulation/simulate.mjs'

test.each(['1', '2'])('after the skew, forks, bad nodes and kills of seed %s, the tables are right', async (seed) => {
  const trials = await simulate(seed)
  expect(Object.entries(trials).filter(([, count]) => count === 0)).toEqual([])
})
