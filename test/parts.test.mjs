// The parts, run alone as containers run them.
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { EmbeddedPostgres } from '../lib/db/embedded.js'
import { RELAY, SampleNetwork } from '../lib/sample/index.js'
import { freePort } from '../lib/support/net.js'
import { apiAt, database, launch, runToEnd, scratch, select, serve, WAYBILL, writeConfig } from './support/product.mjs'

let env
beforeAll(async () => {
  env = { DB_URL: await database() }
})

const expectToSay = (run, text) => expect.poll(() => run.output).toContain(text)

test('a second correlator stands by until the first is gone', async () => {
  const first = launch([...WAYBILL, 'correlate'], { env })
  await expectToSay(first, 'Correlating.')
  const second = launch([...WAYBILL, 'correlate'], { env })
  await expectToSay(second, 'Standing by.')
  expect(second.output).not.toContain('Correlating.')
  await first.stop('SIGKILL')
  await expectToSay(second, 'Correlating.')
})

test('a second processor of a chain exits', async () => {
  const network = new SampleNetwork()
  network.advance()
  const command = [...WAYBILL, 'process', RELAY, '--config', writeConfig((await serve(network)).chains)]
  await expectToSay(launch(command, { env }), 'Indexing from block 1.')
  expect(await runToEnd(command, { env })).toEqual({ code: 1, output: expect.stringContaining('Another processor') })
})

test("a processor ends when the connection that holds its chain's lock does", async () => {
  const own = { DB_URL: await database() }
  const network = new SampleNetwork()
  network.advance()
  const run = launch([...WAYBILL, 'process', RELAY, '--config', writeConfig((await serve(network)).chains)], {
    env: own,
  })
  await expectToSay(run, 'Indexing from block 1.')
  await select(
    own.DB_URL,
    "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
  )
  expect([await run.exited, run.output]).toEqual([1, expect.stringMatching(/ERROR.*terminat/)])
})

test('/health fails once the database is gone', async () => {
  const postgres = new EmbeddedPostgres(scratch(), true)
  onTestFinished(() => postgres.stop())
  const own = { DB_URL: await postgres.start(), GQL_PORT: String(await freePort()) }
  await runToEnd([...WAYBILL, 'migrate'], { env: own })
  launch([...WAYBILL, 'serve'], { env: own })
  const api = apiAt(own.GQL_PORT)
  await expect.poll(() => api.statusOf('/health')).toBe(200)
  await postgres.stop()
  expect(await api.statusOf('/health')).toBe(503)
})
