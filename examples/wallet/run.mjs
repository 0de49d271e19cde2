// Sends 25 USDT on the simulated network, follows the transfer until it is final, and shows the recipient's history.
import { createClient } from '../../client/dist/index.js'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { until, withWaybill } from '../sample.mjs'
import { showHistory, showProgress } from './wallet.mjs'

const network = new SampleNetwork({ genesisTime: Date.now() })
const beneficiary = network.random.hash()
network.send({ from: RELAY, to: ASSET_HUB, beneficiary })
network.advance(5)
for (const chain of network.chains) chain.finalityLag = 4

await withWaybill(network, {}, async ({ url }) => {
  const client = createClient(url, { pollMs: 200 })
  const sent = network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount: 25_000_000n, beneficiary })
  await until(() => sent.extrinsicHash)

  console.log(`The transaction ${sent.extrinsicHash}:`)
  await showProgress(client, sent.extrinsicHash)
  console.log("The recipient's history:")
  await showHistory(client, beneficiary)
})
