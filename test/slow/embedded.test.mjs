// The embedded database: which Postgres programs it runs, and how its first start can go wrong.
import fs from 'node:fs'
import path from 'node:path'
import pg from 'pg'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { EmbeddedPostgres } from '../../lib/db/embedded.js'
import { childrenOf, scratch, select, start, until } from '../support/product.mjs'

afterEach(() => vi.unstubAllEnvs())

async function queryIn(folder, sql) {
  const postgres = new EmbeddedPostgres(folder)
  return select(await postgres.start(), sql).finally(() => postgres.stop())
}

/** Puts first on the PATH a Postgres that only tells its version, and otherwise fails by name. */
function install(version) {
  const bin = scratch()
  fs.chmodSync(bin, 0o755)
  const script = `#!/bin/sh
[ "$1" = -V ] && echo "postgres (PostgreSQL) ${version}" && exit
echo "FATAL:  the installed ${version} was run" >&2; exit 1`
  for (const program of ['initdb', 'postgres']) fs.writeFileSync(path.join(bin, program), script, { mode: 0o755 })
  vi.stubEnv('PATH', `${bin}${path.delimiter}${process.env.PATH}`)
}

test('a Postgres 17 on the PATH comes before the one from npm', async () => {
  install('17.4')
  await expect(queryIn(scratch(), 'SELECT 1')).rejects.toThrow('the installed 17.4 was run')
})

test('another major version, which could not open the data, is passed over', async () => {
  install('18.1')
  expect(await queryIn(scratch(), 'SHOW server_version')).toEqual([{ server_version: expect.stringMatching(/^17\./) }])
})

// With a Postgres 17 on the PATH, as in CI, the folder changes builds twice.
test("a data folder opens with or without the PATH's Postgres", async () => {
  const folder = scratch()
  const append = (text) => queryIn(folder, `INSERT INTO kept VALUES ('${text}') RETURNING (SELECT count(*) FROM kept)`)
  vi.stubEnv('PATH', '')
  await queryIn(folder, "CREATE TABLE kept AS SELECT 'first' AS text")
  vi.unstubAllEnvs()
  expect(await append('second')).toEqual([{ count: '1' }])
  vi.stubEnv('PATH', '')
  expect(await append('third')).toEqual([{ count: '2' }])
})

const commandOf = (pid) => fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8')

test.runIf(process.platform === 'linux')(
  'a first start outlives several kills of initdb, and leaves no draft',
  async () => {
    const dataDir = scratch()
    const waybill = await start(['--data-dir', dataDir])
    const killed = new Set()
    while (killed.size < 4) {
      const isFresh = (pid) => !killed.has(pid) && commandOf(pid).includes('--pwfile')
      const initdb = await until(() => childrenOf(waybill.pid).find(isFresh), 'initdb')
      process.kill(initdb, 'SIGKILL')
      killed.add(initdb)
    }
    await waybill.reach('/health')
    expect(fs.readdirSync(path.join(dataDir, 'sample')).sort()).toEqual(['postgres', 'postgres.password'])
    await waybill.stop()
  },
)

test('of two first starts at once, one gets a database that it can open, and the other is refused', async () => {
  const folder = scratch()
  const both = [new EmbeddedPostgres(folder), new EmbeddedPostgres(folder)]
  const results = await Promise.allSettled(both.map((postgres) => postgres.start()))
  try {
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected'])
    expect(await select(results.find(({ value }) => value).value, 'SELECT 1 AS one')).toEqual([{ one: 1 }])
  } finally {
    for (const postgres of both) await postgres.stop()
  }
})

test('a server that is killed just as it first answers is started again', async () => {
  const folder = scratch()
  const query = vi.spyOn(pg.Client.prototype, 'query').mockImplementationOnce(() => {
    process.kill(parseInt(fs.readFileSync(path.join(folder, 'postgres/postmaster.pid'), 'utf8')), 'SIGKILL')
    return Promise.reject(new Error('Connection terminated unexpectedly'))
  })
  onTestFinished(() => query.mockRestore())
  expect(await queryIn(folder, 'SELECT 1 AS one')).toEqual([{ one: 1 }])
})

test("a start after a crash waits for a worker that is slow to let go of the old server's memory", async () => {
  const folder = scratch()
  const crashed = new EmbeddedPostgres(folder)
  const [{ pid: worker }] = await select(
    await crashed.start(),
    "SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'",
  )
  process.kill(worker, 'SIGSTOP')
  process.kill(parseInt(fs.readFileSync(path.join(folder, 'postgres/postmaster.pid'), 'utf8')), 'SIGKILL')
  await crashed.stop()
  setTimeout(() => process.kill(worker, 'SIGCONT'), 6000)
  expect(await queryIn(folder, 'SELECT 1 AS one')).toEqual([{ one: 1 }])
})

test('a lock file that a kill left empty keeps no start out', async () => {
  const folder = scratch()
  await queryIn(folder, 'SELECT 1')
  fs.writeFileSync(path.join(folder, 'postgres/postmaster.pid'), '')
  expect(await queryIn(folder, 'SELECT 1 AS one')).toEqual([{ one: 1 }])
})

test('after all its connections are cut, a database still refuses a second owner', async () => {
  const folder = scratch()
  const owner = new EmbeddedPostgres(folder)
  onTestFinished(() => owner.stop())
  const url = await owner.start()
  const [before] = await select(url, 'SELECT pg_postmaster_start_time()')
  const others = "backend_type = 'client backend' AND pid <> pg_backend_pid()"
  expect(await select(url, `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE ${others}`)).not.toEqual(
    [],
  )
  await expect(new EmbeddedPostgres(folder).start()).rejects.toThrow('Another Waybill is using')
  expect(await select(url, 'SELECT pg_postmaster_start_time()')).toEqual([before])
})
