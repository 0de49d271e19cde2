// No container engine is needed: the files are validated, and the commands in them are run as they stand.
import fs from 'node:fs'
import path from 'node:path'
import { Manifest } from '@subsquid/manifest'
import { DockerfileParser } from 'dockerfile-ast'
import { validate } from 'dockerfile-utils'
import { describe, expect, test } from 'vitest'
import { composeCommands, expectToDeliver, readYaml } from './support/deployment.mjs'
import { ROOT, runToEnd, scratch } from './support/product.mjs'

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

describe('the sqd CLI', () => {
  test('the manifest is valid', () => {
    expect(Manifest.parse(read('squid.yaml')).error).toBeUndefined()
  })

  test("the manifest's commands index and serve", async () => {
    const cwd = folderWith('lib')
    fs.writeFileSync(path.join(cwd, 'commands.json'), read('commands.json'))
    // `sqd` hands the commands of a project to this runner, which also validates commands.json.
    const commandOf = ({ cmd: [sqd, ...args] }) => (expect(sqd).toBe('sqd'), [tool('squid-commands'), ...args])
    const { init, processor, api } = readYaml('squid.yaml').deploy
    await (await expectToDeliver(cwd, commandOf(init), [...processor, api].map(commandOf))).stop()
  })
})
