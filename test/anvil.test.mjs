// A real Ethereum node, through a reorganisation.
import path from 'node:path'
import { expect, test } from 'vitest'
import { ASSET_HUB, ETH, ETHEREUM, SampleNetwork } from '../lib/sample/index.js'
import { freePort } from '../lib/support/net.js'
import { GATEWAY } from '../lib/xcm/snowbridge.js'
import { launch, ROOT, start, until, writeConfig } from './support/product.mjs'

/** Logs its input: the first word as the topic, and the rest as the data. */
const ECHO = '0x366000600037600051602036036020a100'
const IMPOSTOR = `0x${'11'.repeat(20)}`

const network = new SampleNetwork({ seed: 'anvil', ethereum: true })
const [forked, kept] = [1n, 2n].map((ether) =>
  network.send({ from: ETHEREUM, to: ASSET_HUB, asset: ETH, amount: ether * 10n ** 18n, snowbridge: 2 }),
)
network.advance()

async function startAnvil() {
  const port = await freePort()
  const flags = [
    '--host',
    '127.0.0.1',
    '--port',
    String(port),
    '--chain-id',
    '1',
    '--slots-in-an-epoch',
    '3',
    '--silent',
  ]
  launch([process.execPath, path.join(ROOT, 'node_modules/@foundry-rs/anvil/bin.mjs'), ...flags])
  const url = `http://127.0.0.1:${port}`
  async function call(method, ...params) {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const { result, error } = await (
      await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    ).json()
    if (error) throw new Error(error.message)
    return result
  }
  await until(() => call('eth_chainId'), 'anvil')
  return { url, call }
}

test("a reorganisation takes a send back, the one in its place becomes final, and another contract's is nothing", async () => {
  const { url, call } = await startAnvil()
  const [from] = await call('eth_accounts')
  async function send({ evmTransactionHash }, to = GATEWAY) {
    const { receipt } = network.ethereum.blocks[1].transactions.find(({ hash }) => hash === evmTransactionHash)
    const [{ topics, data }] = receipt.logs
    const hash = await call('eth_sendTransaction', { from, to, data: topics[0] + data.slice(2) })
    return until(() => call('eth_getTransactionReceipt', hash), 'the receipt')
  }
  for (const address of [GATEWAY, IMPOSTOR]) await call('anvil_setCode', address, ECHO)
  await call('anvil_mine', 10)

  const config = writeConfig([{ id: ETHEREUM, rpc: url.replace('http', 'ws'), from: 1 }])
  const waybill = await start(['--config', config], { env: { WAYBILL_RPC_TIMEOUT: '5' } })
  await waybill.reach('/ready')
  const fields =
    'evmTransactionHash signer finalized assets { amountSent } fees(where: { kind_eq: TRANSACTION }) { amount }'
  const transfers = async () => (await waybill.query(`{ transfers { ${fields} } }`)).transfers
  const recordOf = ({ amount }, { transactionHash, gasUsed, effectiveGasPrice }, finalized) => ({
    evmTransactionHash: transactionHash,
    signer: from.toLowerCase(),
    finalized,
    assets: [{ amountSent: String(amount) }],
    fees: [{ amount: String(BigInt(gasUsed) * BigInt(effectiveGasPrice)) }],
  })

  const base = await call('evm_snapshot')
  const first = await send(forked)
  await expect.poll(transfers).toEqual([recordOf(forked, first, false)])

  await call('evm_revert', base)
  await send(forked, IMPOSTOR)
  const second = await send(kept)
  await expect.poll(transfers).toEqual([recordOf(kept, second, false)])

  await call('anvil_mine', 10)
  await expect.poll(transfers).toEqual([recordOf(kept, second, true)])
})
