import { expect, test } from 'vitest'
import { PARACHAIN, RELAY, runTraffic, SampleNetwork, USDT } from '.'

function headsOf(seed) {
  const network = new SampleNetwork({ seed })
  runTraffic(network, 10, 2)
  return network.chains.map(({ blocks }) => [blocks.at(-1).hash, [...blocks.at(-1).storage]])
}

test('a seed fixes every block', () => {
  expect(headsOf('one')).toEqual(headsOf('one'))
  expect(headsOf('one')).not.toEqual(headsOf('two'))
})

test('a script that no route can carry is refused', () => {
  expect(() => new SampleNetwork().send({ from: RELAY, via: [], to: PARACHAIN, asset: USDT })).toThrow("can't go from")
})
