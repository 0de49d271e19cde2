// These tests install from the package registry, so they are not part of `npm test`.
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { DockerfileParser } from 'dockerfile-ast'
import { afterEach, expect, test } from 'vitest'
import { cloudCommands, composeCommands, expectToDeliver } from '../support/deployment.mjs'
import { cleanUp, ROOT, runToEnd, scratch } from '../support/product.mjs'
import { expectSampleToRun } from '../support/sample-run.mjs'

// Deleting the packages of all four installs at the end can take minutes on a busy disk.
afterEach(cleanUp, 600_000)

async function run(command, cwd) {
  const { code, output } = await runToEnd(command, { cwd })
  expect(code, output).toBe(0)
}

/** `lib/sample` runs outside the bundle, so it needs its own files and dependencies to be installed. */
const USES_THE_SAMPLE = `
  import assert from 'node:assert/strict'
  import { runTraffic, SampleNetwork, serveNetwork } from 'waybill/lib/sample/index.js'
  const network = new SampleNetwork({ bridged: true, ethereum: true })
  runTraffic(network, 30, 3)
  const { nodes, close } = await serveNetwork(network)
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'chain_getHeader', params: [] })
  const { result } = await (await fetch(nodes[0].url('http'), { method: 'POST', body })).json()
  assert.equal(Number(result.number), network.height)
  await close()`

async function expectToStartFrom(source) {
  const cwd = scratch()
  fs.writeFileSync(path.join(cwd, 'package.json'), '{}')
  await run(['npm', 'install', '--no-audit', source], cwd)
  const { packages } = JSON.parse(fs.readFileSync(path.join(cwd, 'package-lock.json'), 'utf8'))
  const installed = Object.keys(packages).map((folder) => folder.split('node_modules/').at(-1))
  // Two copies of graphql refuse each other's types, and Apollo 3 gets no more security fixes.
  expect(installed.filter((name) => name === 'graphql' || name.includes('apollo-server'))).toEqual(['graphql'])
  await expectSampleToRun({ cwd, command: [path.join(cwd, 'node_modules/.bin/waybill')] })
  await run([process.execPath, '--input-type=module', '--eval', USES_THE_SAMPLE], cwd)
}

test('it starts when installed from its tarball', async () => {
  const folder = scratch()
  await run(['npm', 'pack', '--pack-destination', folder], ROOT)
  await expectToStartFrom(path.join(folder, fs.readdirSync(folder)[0]))
})

test('it starts when installed from the last commit, by a git URL', () =>
  expectToStartFrom(`git+${pathToFileURL(ROOT)}`))

test("the Dockerfile's steps, run in plain folders, build an app that runs the compose file's commands", async () => {
  const stages = []
  for (const instruction of DockerfileParser.parse(
    fs.readFileSync(path.join(ROOT, 'Dockerfile'), 'utf8'),
  ).getInstructions()) {
    const keyword = instruction.getKeyword()
    if (keyword === 'FROM') stages.push(scratch())
    if (keyword === 'RUN') await run(['sh', '-c', instruction.getArgumentsContent()], stages.at(-1))
    if (keyword !== 'COPY') continue
    const sources = instruction.getArguments().map((argument) => argument.getValue().replace('/app/', ''))
    const target = sources.pop()
    for (const source of sources) {
      const from = path.join(instruction.getFlags().length > 0 ? stages[0] : ROOT, source)
      const to = path.join(stages.at(-1), target.endsWith('/') ? source : target)
      fs.cpSync(from, to, { recursive: true, verbatimSymlinks: true })
    }
  }
  await (await expectToDeliver(stages.at(-1), ...composeCommands())).stop()
})

test("SQD Cloud's steps build an app that runs the manifest's commands", async () => {
  const copy = (from, to, ...names) =>
    names.forEach((name) => fs.cpSync(path.join(from, name), path.join(to, name), { recursive: true }))
  const builder = scratch()
  copy(ROOT, builder, 'package.json', 'package-lock.json', 'assets', 'db', 'schema.graphql')
  await run(['npm', 'ci'], builder)
  copy(ROOT, builder, 'src', 'tsconfig.json')
  await run(['npm', 'run', 'build'], builder)

  const app = scratch()
  copy(ROOT, app, 'package.json', 'package-lock.json', 'commands.json')
  await run(['npm', 'ci', '--omit=dev'], app)
  copy(builder, app, 'lib', 'assets', 'db', 'schema.graphql')
  const { url, stop } = await expectToDeliver(app, ...cloudCommands())
  expect(await (await fetch(url)).text()).toMatch(/no explorer.*\/graphql/)
  await stop()
})
