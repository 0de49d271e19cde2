// The backup that `docs/operations.md` describes, with Postgres's own programs.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { runTraffic, SampleNetwork } from '../../lib/sample/index.js'
import { emptyDatabase, ROOT, runToEnd, serve, start, tablesOf, writeConfig } from '../support/product.mjs'
import { indexOf, truthOf } from '../support/truth.mjs'

const hasDump = /\(PostgreSQL\) 17\./.test(spawnSync('pg_dump', ['-V'], { encoding: 'utf8' }).stdout)

test.runIf(hasDump)('Waybill goes on from a restored dump as it does from the original', async () => {
  const network = new SampleNetwork({ seed: 'backup' })
  runTraffic(network, 30, 2)
  network.advance(115)
  const { chains } = await serve(network)
  async function indexTo(to, DB_URL) {
    const waybill = await start(['--config', writeConfig(chains.map((chain) => ({ ...chain, to })))], {
      env: { DB_URL },
    })
    await waybill.reach('/ready')
    return indexOf(waybill).finally(() => waybill.stop())
  }
  const env = { DB_URL: await emptyDatabase(), NEW_EMPTY_DB_URL: await emptyDatabase() }
  expect((await indexTo(15, env.DB_URL)).map(({ status }) => status)).toContain('DELIVERED')

  const [commands] = /^pg_dump[^`]+/m.exec(fs.readFileSync(path.join(ROOT, 'docs/operations.md'), 'utf8'))
  expect(await runToEnd(['sh', '-ec', commands], { env })).toEqual({ code: 0, output: '' })
  expect(await tablesOf(env.NEW_EMPTY_DB_URL)).toEqual(await tablesOf(env.DB_URL))

  for (const url of Object.values(env)) expect(await indexTo(network.height, url)).toEqual(truthOf(network))
  expect(await tablesOf(env.NEW_EMPTY_DB_URL)).toEqual(await tablesOf(env.DB_URL))
})
