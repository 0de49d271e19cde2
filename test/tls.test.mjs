// A Postgres as managed hosts run it: TLS alone, under a CA of its own.
import fs from 'node:fs'
import path from 'node:path'
import { createCA, createCert } from 'mkcert'
import { beforeAll, expect, test } from 'vitest'
import { EmbeddedPostgres } from '../lib/db/embedded.js'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { atCleanUp, database, ROOT, runToEnd, scratch, select, serve, start, until } from './support/product.mjs'
import { WAYBILL, writeConfig } from './support/product.mjs'

const folder = scratch()
const [CA, OTHER_CA, CERT, KEY] = ['ca', 'other-ca', 'client', 'client-key'].map((name) => `${folder}/${name}.pem`)
let url, plainUrl

const newCa = (organization) => createCA({ organization, countryCode: 'XX', state: '-', locality: '-', validity: 2 })

beforeAll(async () => {
  const home = scratch()
  const postgres = new EmbeddedPostgres(home, true)
  atCleanUp(() => postgres.stop())
  url = await postgres.start()
  plainUrl = await database()

  const ca = await newCa('Host')
  // The server's certificate names localhost, and its URL 127.0.0.1.
  const server = await createCert({ ca, domains: ['localhost'], validity: 2 })
  const client = await createCert({ ca, domains: ['holder'], validity: 2 })
  const files = { [CA]: ca.cert, [OTHER_CA]: (await newCa('Other')).cert, [CERT]: client.cert, [KEY]: client.key }
  for (const [file, text] of Object.entries(files)) fs.writeFileSync(file, text)

  await select(url, 'CREATE ROLE holder LOGIN SUPERUSER')
  const cluster = path.join(home, 'postgres')
  const { uid, gid } = fs.statSync(cluster)
  const settings = {
    'server.crt': server.cert,
    'server.key': server.key,
    'root.crt': ca.cert,
    'postgresql.auto.conf': "ssl = on\nssl_ca_file = 'root.crt'\n",
    'pg_hba.conf': 'hostssl all holder all cert\nhostssl all all all scram-sha-256\n',
  }
  for (const [name, text] of Object.entries(settings)) {
    fs.writeFileSync(path.join(cluster, name), text, { mode: 0o600 })
    fs.chownSync(path.join(cluster, name), uid, gid)
  }
  process.kill(parseInt(fs.readFileSync(path.join(cluster, 'postmaster.pid'), 'utf8')), 'SIGHUP')
  await until(() => select(`${url}?sslmode=no-verify`, 'SELECT'), 'TLS')
})

const migrate = (env) => runToEnd([...WAYBILL, 'migrate'], { env })
const byName = () => url.replace('127.0.0.1', 'localhost')
const asHolder = () => url.replace(/\/\/.*@/, '//holder@')

function variables() {
  const { port, username, password } = new URL(url)
  return { DB_HOST: 'localhost', DB_PORT: port, DB_USER: username, DB_PASS: password, DB_SSL: 'true' }
}

test('with sslmode=require, every part runs, from the first migration on', async () => {
  const network = new SampleNetwork({ seed: 'tls' })
  network.advance(2)
  network.send({ from: RELAY, to: ASSET_HUB })
  network.advance(6)
  const env = { DB_URL: `${url}?sslmode=require` }
  const waybill = await start(['--config', writeConfig((await serve(network)).chains)], { env })
  await waybill.reach('/ready')
  expect(await waybill.query('{ transfers { status } }')).toEqual({ transfers: [{ status: 'DELIVERED' }] })
  await waybill.stop()
})

test("typeorm-store's own connection reads sslmode otherwise, which is why a processor doesn't use it", async () => {
  const connect = "new (require('@subsquid/typeorm-store').TypeormDatabase)().connect().then(() => process.exit())"
  const env = { DB_URL: `${url}?sslmode=require` }
  const { output } = await runToEnd([process.execPath, '-e', connect], { cwd: ROOT, env })
  expect(output).toMatch(/unable to verify|self.signed/)
})

test('DB_READ_URL takes the DB_SSL variables', async () => {
  const env = { ...variables(), DB_SSL_CA_FILE: CA, DB_READ_URL: byName() }
  const api = await start([], { verb: 'serve', env })
  await api.reach('/health')
  expect((await api.query('{ transfers { id } }')).transfers).toHaveLength(1)
  await api.stop()

  const refused = await runToEnd([...WAYBILL, 'serve', '--port', '0'], { env: { ...env, DB_READ_URL: url } })
  expect(refused.output).toMatch(/host name.*sslmode=verify-ca in DB_READ_URL/)
})

test.concurrent.each([
  ['prefer', () => ({ DB_URL: `${url}?sslmode=prefer` })],
  ['prefer, on a server with no TLS', () => ({ DB_URL: `${plainUrl}?sslmode=prefer` })],
  ['verify-ca, whatever the name', () => ({ DB_URL: `${url}?sslmode=verify-ca&sslrootcert=${CA}` })],
  ['verify-full', () => ({ DB_URL: `${byName()}?sslmode=verify-full`, DB_SSL_CA: fs.readFileSync(CA, 'utf8') })],
  ['PGSSLMODE', () => ({ DB_URL: url, PGSSLMODE: 'require' })],
  [
    "a client's certificate",
    () => ({ DB_URL: `${asHolder()}?sslmode=require`, DB_SSL_CERT_FILE: CERT, DB_SSL_KEY_FILE: KEY }),
  ],
])('it connects with %s', async (_, env) => {
  expect(await migrate(env())).toMatchObject({ code: 0 })
})

test.concurrent.each([
  ['no TLS', () => ({ DB_URL: url }), /only TLS: set sslmode=require in DB_URL/],
  ['an unknown CA', () => ({ DB_URL: `${byName()}?sslmode=verify-full` }), /CA that signed.*DB_SSL_CA_FILE/],
  ['an unknown CA, by variables', variables, /DB_SSL_CA_FILE.*DB_SSL_REJECT_UNAUTHORIZED=false/],
  ['the wrong CA', () => ({ DB_URL: `${url}?sslmode=require&sslrootcert=${OTHER_CA}` }), /CA that signed/],
  ['the wrong name', () => ({ DB_URL: `${url}?sslmode=verify-full&sslrootcert=${CA}` }), /host name/],
  ['a missing file', () => ({ DB_URL: `${url}?sslmode=verify-ca&sslrootcert=absent.pem` }), /absent\.pem.*PEM file/],
  ['a mistyped mode', () => ({ DB_URL: `${url}?sslmode=required` }), /required is taken as verify-full/],
  ['a server with no TLS', () => ({ DB_URL: `${plainUrl}?sslmode=require` }), /Turn on its TLS/],
  ["no client's certificate", () => ({ DB_URL: `${asHolder()}?sslmode=require` }), /DB_SSL_CERT_FILE/],
])('with %s, it names the fix', async (_, env, fix) => {
  const { code, output } = await migrate(env())
  expect(code).not.toBe(0)
  expect(output).toMatch(fix)
  expect(output).not.toMatch(/Postgres runs/)
})
