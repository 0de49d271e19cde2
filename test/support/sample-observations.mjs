// Maps a sample network's blocks in this process, with no node and no database between.
import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)
const { loadAssetList } = require('../../lib/assets')
const { correlate } = require('../../lib/correlator/transfers/correlate')
const { parseObservation } = require('../../lib/observations')
const { BlockReader } = require('../../lib/processor/substrate/blocks/reader')
const { answer } = require('../../lib/sample/node/rpc')

const assets = loadAssetList()
const NO_FULL_STATE = { needsFullState: false, knownDelegators: async () => [] }

/** As they would be stored. `edit` may change a node's answers. */
export async function observationsOf(network, edit = (_method, answered) => answered) {
  const observations = []
  for (const chain of network.chains) {
    const reader = new BlockReader(chain.id, assets)
    const rpc = { call: async (method, params) => edit(method, answer(chain, method, params), params, chain) }
    for (const { height, hash, spec } of chain.blocks.slice(1)) {
      const reading = await reader.read({ chain: chain.id, height, hash, runtime: spec.runtime, rpc }, NO_FULL_STATE)
      if (reading.faults.length > 0) throw new Error(reading.faults.join('; '))
      observations.push(...JSON.parse(JSON.stringify(reading.observations)))
    }
  }
  return observations
}

/** The transfer that each of the network's scripts came out as. */
export function transfersFrom(observations, network) {
  const range = {
    firstTime: network.timeAt(1),
    time: network.timeAt(network.height),
    finished: false,
    finalHeight: network.height,
  }
  const { transfers } = correlate(
    observations.map(parseObservation),
    new Map(network.chains.map(({ id }) => [id, range])),
  )
  return network.transfers.map((script) =>
    transfers.find(({ extrinsicHash }) => extrinsicHash === script.extrinsicHash),
  )
}
