// No container engine is needed: the files are validated, and the commands in them are run as they stand.
import fs from 'node:fs'
import path from 'node:path'
import { Manifest } from '@subsquid/manifest'
import { DockerfileParser } from 'dockerfile-ast'
import { validate } from 'dockerfile-utils'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { parse } from 'yaml'
import { parseConfig } from '../lib/config/index.js'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { freePort } from '../lib/support/net.js'
import { cloudCommands, composeCommands, expectToDeliver, readYaml } from './support/deployment.mjs'
import { database, launch, ROOT, runToEnd, scratch, serve, WAYBILL, writeConfig } from './support/product.mjs'

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8')
const tool = (name) => path.join(ROOT, 'node_modules/.bin', name)

function folderWith(...names) {
  const folder = scratch()
  for (const name of names) fs.symlinkSync(path.join(ROOT, name), path.join(folder, name))
  return folder
}

describe('Docker', () => {
  const { services, volumes } = readYaml('docker-compose.yml')

  test('the Dockerfile is valid, and its image does not run as root', () => {
    expect(validate(read('Dockerfile'))).toEqual([])
    const instructions = DockerfileParser.parse(read('Dockerfile')).getInstructions()
    const last = instructions.findLast((each) => ['FROM', 'USER'].includes(each.getKeyword()))
    expect(last.getTextContent()).toBe('USER node')
  })

  test('the compose file fits the Compose specification', async () => {
    const { output } = await runToEnd([tool('dclint'), '--formatter', 'json', 'docker-compose.yml'], { cwd: ROOT })
    const [{ messages }] = JSON.parse(output)
    expect(messages.filter(({ category, rule }) => category !== 'style' || rule.startsWith('invalid'))).toEqual([])
  })

  test('Postgres has a volume and a health check, and is not published', () => {
    expect(services.db).not.toHaveProperty('ports')
    expect(volumes).toHaveProperty(services.db.volumes[0].split(':')[0])
    expect(services.db.healthcheck.test).toContain('pg_isready')
    expect(services.migrate.depends_on).toEqual({ db: { condition: 'service_healthy' } })
    const { POSTGRES_DB, POSTGRES_USER, POSTGRES_PASSWORD } = services.db.environment
    const access = { DB_HOST: 'db', DB_NAME: POSTGRES_DB, DB_USER: POSTGRES_USER, DB_PASS: POSTGRES_PASSWORD }
    expect(services.api.environment).toMatchObject(access)
  })

  test("the services' commands index and serve, and the API's health check tells up from down", async () => {
    const { port, stop } = await expectToDeliver(folderWith('bin'), ...composeCommands())
    const check = services.api.healthcheck.test.slice(1).map((word) => word.replace('4350', port))
    expect((await runToEnd(check)).code).toBe(0)
    expect(new Set(await stop())).toEqual(new Set([0]))
    expect((await runToEnd(check)).code).toBe(1)
  })
})

test('with their marks taken off, the lines for Snowbridge give each chain a processor', () => {
  const unmarked = (file) => read(file).replace(/^( +)# (?=[ -]|[a-z-]+:)/gm, '$1')
  vi.stubEnv('ETHEREUM_RPC', 'https://node.example')
  onTestFinished(() => vi.unstubAllEnvs())
  const chains = parseConfig(Buffer.from(unmarked('assets/waybill.yaml'))).map((chain) => chain.id)
  expect(chains).toEqual(expect.arrayContaining(['polkadot:1002', 'ethereum:1']))

  const processed = (commands) => commands.flatMap((words) => (words?.[0] === 'process' ? words[1] : []))
  const { services } = parse(unmarked('docker-compose.yml'), { merge: true })
  expect(processed(Object.values(services).map((service) => service.command))).toEqual(chains)
  expect(Manifest.parse(unmarked('squid.yaml')).error).toBeUndefined()
  expect(processed(parse(unmarked('squid.yaml')).deploy.processor.map(({ cmd }) => cmd.slice(1)))).toEqual(chains)
})

describe('the sqd CLI', () => {
  test('the manifest is valid', () => {
    expect(Manifest.parse(read('squid.yaml')).error).toBeUndefined()
  })

  test("the manifest's commands index and serve", async () => {
    const cwd = folderWith('lib')
    fs.writeFileSync(path.join(cwd, 'commands.json'), read('commands.json'))
    await (await expectToDeliver(cwd, ...cloudCommands())).stop()
  })

  test('a processor serves its metrics on PROCESSOR_PROMETHEUS_PORT, and says so if that is taken', async () => {
    const network = new SampleNetwork({ seed: 'metrics' })
    network.advance(7)
    const config = ['--config', writeConfig((await serve(network)).chains)]
    const port = await freePort()
    const env = { DB_URL: await database(), PROCESSOR_PROMETHEUS_PORT: String(port) }
    await runToEnd([...WAYBILL, 'migrate', ...config], { env })
    const processor = launch([...WAYBILL, 'process', RELAY, ...config], { env })
    const metrics = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text()
    await expect.poll(metrics).toMatch(/^sqd_processor_last_block 7$/m)
    expect(await metrics()).toMatch(/^waybill_node_calls_total\{chain="polkadot:0",node="1"\} [1-9]/m)

    const second = await runToEnd([...WAYBILL, 'process', ASSET_HUB, ...config], { env })
    expect(second).toMatchObject({ code: 78, output: expect.stringMatching(/PROCESSOR_PROMETHEUS_PORT to a free/) })
    await processor.stop()
  })
})
