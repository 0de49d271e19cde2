// Stands in for what a deployment has around it: Postgres, and nodes of the chains in `assets/waybill.yaml`.
import fs from 'node:fs'
import path from 'node:path'
import { expect } from 'vitest'
import YAML from 'yaml'
import { ASSET_HUB, RELAY, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { freePort } from '../../lib/support/net.js'
import { apiAt, emptyDatabase, launch, ROOT, runToEnd, serve } from './product.mjs'

export const readYaml = (file) => YAML.parse(fs.readFileSync(path.join(ROOT, file), 'utf8'), { merge: true })

/** Runs `init` and then `services` in `cwd`, and expects a transfer over each transport to be delivered. */
export async function expectToDeliver(cwd, init, services, settings = {}, portVariable = 'GQL_PORT') {
  const ids = readYaml('assets/waybill.yaml').chains.map(({ id }) => id)
  const network = new SampleNetwork({ parachain: ids[2] })
  network.send({ from: RELAY, to: ASSET_HUB })
  network.send({ from: ASSET_HUB, to: ids[2], asset: USDT })
  network.send({ from: ids[2], to: RELAY })
  network.advance(5)
  const { chains } = await serve(network)
  expect(chains.map(({ id }) => id)).toEqual(ids)
  fs.mkdirSync(path.join(cwd, 'assets'), { recursive: true })
  fs.writeFileSync(path.join(cwd, 'assets/waybill.yaml'), YAML.stringify({ chains }))

  const { hostname, port, username, password, pathname } = new URL(await emptyDatabase())
  const db = { DB_HOST: hostname, DB_PORT: port, DB_NAME: pathname.slice(1), DB_USER: username, DB_PASS: password }
  const apiPort = String(await freePort())
  const env = { ...settings, ...db, [portVariable]: apiPort }
  expect(await runToEnd(init, { cwd, env })).toMatchObject({ code: 0 })

  const running = services.map((command) => launch(command, { cwd, env }))
  const api = apiAt(apiPort)
  await expect.poll(() => running.find((run) => run.hasEnded())?.output ?? api.statusOf('/ready')).toBe(200)
  const delivered = ['DMP', 'HRMP', 'UMP'].map((transport) => ({ status: 'DELIVERED', hops: [{ transport }] }))
  expect(await api.query('{ transfers(orderBy: id_ASC) { status hops { transport } } }')).toEqual({
    transfers: delivered,
  })
  return { port: apiPort, url: api.url, stop: () => Promise.all(running.map((run) => run.stopGroup())) }
}

/** The commands of docker-compose.yml's services, each behind the image's entry point. */
export function composeCommands() {
  const dockerfile = fs.readFileSync(path.join(ROOT, 'Dockerfile'), 'utf8')
  const entrypoint = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(dockerfile)[1])
  const { db: _, grafana: __, migrate, ...parts } = readYaml('docker-compose.yml').services
  const commandOf = ({ command }) => [...entrypoint, ...command]
  return [commandOf(migrate), Object.values(parts).map(commandOf), migrate.environment]
}

/** The commands of squid.yaml's services. `sqd` hands a project's commands to this runner, which also validates them. */
export function cloudCommands() {
  const runner = path.join(ROOT, 'node_modules/.bin/squid-commands')
  function commandOf({ cmd: [sqd, ...args] }) {
    expect(sqd).toBe('sqd')
    return [runner, ...args]
  }
  const { init, processor, api } = readYaml('squid.yaml').deploy
  return [commandOf(init), [...processor, api].map(commandOf), {}, 'GRAPHQL_SERVER_PORT']
}
