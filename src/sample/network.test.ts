import { expect, test } from 'vitest'
import { splitEvents } from '../scale/events'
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

test('a mainnet-sized relay block is as large as the real ones', () => {
  const network = new SampleNetwork({ mainnetSized: true })
  network.advance(5)
  for (const { extrinsics, storage } of network.chains[0].blocks.slice(1)) {
    const events = [...storage].find(([key]) => key.startsWith('0x26aa394e'))[1]
    const count = splitEvents(network.chains[0].spec.runtime, events).length
    const eventKb = events.length / 2000
    const bodyKb = extrinsics.join('').length / 2000
    expect(
      [count >= 40 && count <= 80, eventKb >= 20 && eventKb <= 35, bodyKb >= 35 && bodyKb <= 80],
      `${[count, eventKb, bodyKb]}`,
    ).toEqual([true, true, true])
  }
})
