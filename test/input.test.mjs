// Input as people type it, through the API and the command line: it gives the clean result, or an error that says why.
import { blake2b } from '@noble/hashes/blake2b'
import { encode } from '@subsquid/ss58-codec'
import { parse } from 'csv-parse/sync'
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, DOT, PARACHAIN, RELAY, SampleNetwork, USDC, USDT } from '../lib/sample/index.js'
import { database, runToEnd, select, serve, start, WAYBILL, writeConfig } from './support/product.mjs'
import { subscribe } from './support/subscriptions.mjs'

const HYDRATION = 'polkadot:2034'
const FAKE = `${ASSET_HUB}/pallet:50/index:667`

const network = new SampleNetwork({ seed: 'input' })
const account = network.random.hash()
const ss58 = encode({ prefix: 0, bytes: Buffer.from(account.slice(2), 'hex') })
const dot = network.send({ from: RELAY, to: ASSET_HUB, asset: DOT, sender: account })
network.advance()
const first = network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT })
const second = network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDC, fate: 'trapped' })
network.advance()
const onward = network.send({ from: PARACHAIN, to: HYDRATION, asset: USDT, via: [ASSET_HUB] })
network.advance(8)

let waybill, env
beforeAll(async () => {
  env = { DB_URL: await database() }
  const [relay, hub, parachain] = (await serve(network)).chains
  // The config takes names too.
  const chains = [
    { ...relay, id: 'Polkadot' },
    { ...hub, id: 'AssetHub' },
    { ...parachain, id: 4000 },
  ]
  waybill = await start(['--config', writeConfig(chains)], { env })
  await waybill.reach('/ready')
  await select(env.DB_URL, "INSERT INTO asset (id, symbol) VALUES ($1, 'USDT')", [FAKE])
})

const hashesOf = (transfers) => transfers.map(({ extrinsicHash }) => extrinsicHash).sort()

async function extrinsicIdOf({ extrinsicHash, sentBlock }) {
  const { track } = await waybill.query(`{ track(reference: "${extrinsicHash}") { extrinsicIndex } }`)
  return `${sentBlock}-${track[0].extrinsicIndex}`
}

test("a transfer has its extrinsic's place in the block", async () => {
  const { nodes } = await serve(network)
  for (const transfer of [dot, first, second]) {
    const node = nodes[transfer === dot ? 0 : 1]
    const { hash } = network.chains[transfer === dot ? 0 : 1].blocks[transfer.sentBlock]
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'chain_getBlock', params: [hash] })
    const { result } = await (await fetch(node.url().replace('ws', 'http'), { method: 'POST', body })).json()
    const hashes = result.block.extrinsics.map(
      (bytes) => `0x${Buffer.from(blake2b(Buffer.from(bytes.slice(2), 'hex'), { dkLen: 32 })).toString('hex')}`,
    )
    expect(await extrinsicIdOf(transfer)).toBe(`${transfer.sentBlock}-${hashes.indexOf(transfer.extrinsicHash)}`)
  }
})

describe('search and track', () => {
  const SEARCH = 'query ($text: String!) { search(text: $text) { account transfers { extrinsicHash } chains { id } } }'
  const TRACK = 'query ($text: String!) { track(reference: $text) { id extrinsicHash } }'
  const search = async (text) => (await waybill.query(SEARCH, { text })).search
  const track = async (text) => (await waybill.query(TRACK, { text })).track

  test('find one transfer by a link, an extrinsic id or a hash in quotes', async () => {
    const id = await extrinsicIdOf(second)
    const [own] = await track(second.extrinsicHash)
    for (const text of [
      `https://assethub-polkadot.subscan.io/extrinsic/${second.extrinsicHash}`,
      `https://assethub-polkadot.subscan.io/extrinsic/${id}?tab=event`,
      `${waybill.url}/transfer/${own.id}`,
      `${waybill.url}/search?q=${second.topic}`,
      `"${second.messageHash}"`,
      `Asset Hub ${id}`,
      id,
    ]) {
      expect([text, hashesOf((await search(text)).transfers)]).toEqual([text, [second.extrinsicHash]])
      expect([text, await track(text)]).toEqual([text, [own]])
    }
    expect(await track(`Polkadot ${id}`)).toEqual([])
  })

  test.each([
    [`https://polkadot.subscan.io/account/${ss58}`, { account }],
    [`http://127.0.0.1:4350/account/${ss58}`, { account }],
    ['AssetHub', { chains: [{ id: ASSET_HUB }] }],
    ['hydradx', { chains: [{ id: HYDRATION }] }],
    [`Polkadot ${dot.sentBlock}`, { transfers: [{ extrinsicHash: dot.extrinsicHash }] }],
    [`https://polkadot.subscan.io/block/${dot.sentBlock}`, { transfers: [{ extrinsicHash: dot.extrinsicHash }] }],
  ])('search finds what %s names', async (text, expected) => {
    expect(await search(text)).toEqual({ account: null, transfers: [], chains: [], ...expected })
  })

  test.each([
    ['Hydration 8339191', /^Hydration is not indexed here/],
    ['https://narnia.subscan.io/extrinsic/2-2', /^"narnia" is not indexed here/],
    ['https://polkadot.subscan.io/xcm_dashboard', /^text is a link to no transfer/],
  ])('search says why it has nothing for %s', async (text, message) => {
    await expect(search(text)).rejects.toThrow(message)
  })

  test('search finds a symbol that has brackets of its own', async () => {
    await select(env.DB_URL, "INSERT INTO asset (id, symbol) VALUES ('polkadot:4000/index:1', '(odd).')")
    expect(await waybill.query('{ search(text: "(ODD).") { assets { id } } }')).toEqual({
      search: { assets: [{ id: 'polkadot:4000/index:1' }] },
    })
  })

  test('track says where an address belongs', async () => {
    await expect(track(ss58)).rejects.toThrow('Ask accountHistory')
  })

  test('a subscriber can wait by an extrinsic id, before its block is made', async () => {
    const index = (await extrinsicIdOf(first)).split('-')[1]
    const reference = `Asset Hub ${network.height + 1}-${index}`
    const pushes = subscribe(waybill, `subscription { track(reference: "${reference}") { status } }`)
    expect(await pushes.next()).toEqual({ data: { track: [] } })
    network.send({ from: ASSET_HUB, to: RELAY, asset: DOT, fate: 'rejected' })
    network.advance()
    await expect.poll(pushes.last).toEqual({ track: [{ status: 'FAILED' }] })
  })

  test('a transfer that was stored with no index is not passed over in silence, nor guessed at', async () => {
    const id = await extrinsicIdOf(dot)
    await select(env.DB_URL, 'UPDATE transfer SET extrinsic_index = NULL WHERE extrinsic_hash = $1', [
      dot.extrinsicHash,
    ])
    await expect(track(`Polkadot ${id}`)).rejects.toThrow("stored without their extrinsic's index")
  })
})

describe('filters', () => {
  const PAGE = 'query ($filter: TransferFilter) { transferPage(filter: $filter) { items { extrinsicHash } } }'
  const page = async (filter) => hashesOf((await waybill.query(PAGE, { filter })).transferPage.items)

  test.each([
    [{ asset: 'dot', status: 'DELIVERED' }, [dot]],
    [{ asset: ' USDC ' }, [second]],
    [{ asset: USDT.toUpperCase() }, [first, onward]],
    [{ origin: 'Polkadot:0' }, [dot]],
    [{ chain: 'hydration' }, [onward]],
    [{ destination: '1000', from: '2026-01', to: '2026/01/31' }, [dot]],
    [{ via: 'Asset Hub' }, [onward]],
    [{ via: PARACHAIN }, []],
  ])('a page takes %j', async (filter, expected) => expect(await page(filter)).toEqual(hashesOf(expected)))

  test.each([
    [{ asset: 'USDT' }, `asset "USDT" could be more than one asset: ${FAKE}, ${USDT}. Give its id.`],
    [{ asset: 'DOGE' }, 'asset "DOGE" names no asset that is known here'],
    [{ chain: 'hydr' }, 'chain "hydr" names no chain'],
    [{ chain: 'polkdot:0' }, 'chain "polkdot:0" is in no known network'],
    [{ from: '2026-01-01', to: '2026-01-01' }, 'The range is empty: to is not included in the range'],
    [{ from: '2026-02', to: '2026-01' }, 'is before from'],
    [{ from: '2026-02-30' }, 'is not a date or a time'],
  ])('%j is an error', async (filter, message) => {
    const { errors } = await waybill.ask(PAGE, { filter })
    expect(errors).toMatchObject([
      { message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } },
    ])
  })

  test('statistics take the same', async () => {
    const query =
      'query ($filter: StatsFilter) { transferStats(filter: $filter) { count } netFlows(filter: $filter) { chain } }'
    expect(await waybill.query(query, { filter: { chain: 'AssetHub', asset: 'USDC', from: '2026' } })).toEqual({
      transferStats: [{ count: 1 }],
      netFlows: [{ chain: ASSET_HUB }],
    })
  })

  test.each([
    [`sender_eq: "${ss58}"`, [dot]],
    [`OR: [{ sender_in: ["${ss58}"] }, { extrinsicHash_eq: "${first.extrinsicHash.toUpperCase()}" }]`, [dot, first]],
    ['destinationChain: { id_eq: "Hydration" }', [onward]],
    ['assets_some: { asset: { id_eq: "USDC" } }', [second]],
    ['sender_eq: "0x12"', []],
  ])('where takes %s', async (where, expected) => {
    const query = `{ transfers(where: { ${where} }) { extrinsicHash }
      transfersConnection(where: { ${where} }, orderBy: id_ASC) { totalCount } }`
    const { transfers, transfersConnection } = await waybill.query(query)
    expect([hashesOf(transfers), transfersConnection.totalCount]).toEqual([hashesOf(expected), expected.length])
  })

  test('so does a where inside track, and a lookup by id', async () => {
    const query = `query ($account: String!) {
      track(reference: "${dot.topic}") { movements(where: { account_eq: $account, asset: { id_eq: "DOT" } }, limit: 1) { kind } }
      assetById(id: "DOT") { id } chainById(id: "Asset Hub") { id } none: chainById(id: "narnia") { id }
    }`
    expect(await waybill.query(query, { account: ss58 })).toEqual({
      track: [{ movements: [{ kind: 'DEBITED' }] }],
      assetById: { id: DOT },
      chainById: { id: ASSET_HUB },
      none: null,
    })
    await expect(waybill.query(query, { account: `${ss58.slice(0, -2)}zz` })).rejects.toThrow(
      'account_eq is not an account: its SS58 checksum is wrong',
    )
  })
})

describe('export', () => {
  const run = (flags) => runToEnd([...WAYBILL, 'export', ...flags.split(' ')], { env })

  test.each([
    ['--asset DOT --status delivered', [dot]],
    ['--chain hydration', [onward]],
    ['--chain 1000 --destination 4000 --status failed --from 2026-01 --to 2026/01/31', [second]],
    ['--via AssetHub --format CSV', [onward]],
  ])('takes %s', async (flags, expected) => {
    const { code, output } = await run(flags)
    const rows = parse(output, { columns: true })
    expect([code, rows.map((row) => row.extrinsic_hash)]).toEqual([0, hashesOf(expected)])
  })

  test.each([
    ['--from 2026-01-01 --to 2026-01-01', 'For one day, give the next day as --to.'],
    ['--from 2026-02 --to 2026-01', 'is before --from'],
    ['--asset USDT', `${FAKE}, ${USDT}`],
    ['--from 01/02/2026', 'could have its day or its month first'],
  ])('refuses %s, and writes no header', async (flags, message) => {
    const { code, output } = await run(flags)
    expect([code, output]).toEqual([1, expect.stringContaining(message)])
    expect(output).not.toContain('extrinsic_hash')
  })
})

test('a command takes a chain by its name', async () => {
  const config = writeConfig((await serve(network)).chains)
  const retry = (chain) => runToEnd([...WAYBILL, 'retry', chain, '--config', config], { env })
  expect(await retry('AssetHub')).toMatchObject({ code: 0 })
  expect(await retry('Hydration')).toEqual({ code: 1, output: expect.stringContaining('is not among the chains') })
})
