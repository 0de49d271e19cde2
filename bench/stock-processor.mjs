// The baseline: Subsquid's processor as it comes, with a handler and a database that do nothing.
import { once } from 'node:events'
import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'

const [{ chain, names }] = await once(process, 'message')
const database = { connect: async () => ({ height: -1, hash: '0x' }), transact: (_, handle) => handle() }
const processor = new SubstrateBatchProcessor()
  .setRpcEndpoint(chain.rpc[0])
  .setBlockRange({ from: chain.from, to: chain.to })
  .setFields({ block: { timestamp: true }, extrinsic: { hash: true, signature: true } })
  .addEvent({ name: names, call: true, extrinsic: true })
// Turn off the metrics server, which would open a port on every interface.
processor.prometheus.serve = async () => ({ port: 0 })

let events = 0
processor.run(database, async ({ blocks }) => {
  for (const block of blocks) events += block.events.length
  await new Promise((resolve) => process.send(events, resolve))
})
