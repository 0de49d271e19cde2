// The least that any indexer over RPC must do: fetch each block's events. It throws them away.
import { once } from 'node:events'
import WebSocket from 'ws'

const EVENTS = '0x26aa394eea5630e07c48ae0c9558cef780d41e5e16056765bc8461851072c9d7'
const STRIDE = 100
const OVERLAP = 6

const [{ rpc, from, to }] = await once(process, 'message')
let next = from
let fetched = 0

async function keepFetching() {
  const socket = new WebSocket(rpc[0], { maxPayload: 0 })
  await once(socket, 'open')
  async function ask(method, paramsOfEach) {
    socket.send(JSON.stringify(paramsOfEach.map((params, id) => ({ jsonrpc: '2.0', id, method, params }))))
    return JSON.parse((await once(socket, 'message'))[0]).map(({ result }) => result)
  }
  while (next <= to) {
    const heights = Array.from({ length: Math.min(STRIDE, to - next + 1) }, () => next++)
    const [hashes] = await ask('chain_getBlockHash', [[heights]])
    const events = await ask(
      'state_getStorage',
      hashes.map((hash) => [EVENTS, hash]),
    )
    fetched += events.filter((bytes) => bytes?.startsWith('0x')).length
  }
  socket.close()
}

await Promise.all(Array.from({ length: OVERLAP }, keepFetching))
process.send(fetched, () => process.disconnect())
