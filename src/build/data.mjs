// Writes the data that Waybill takes from large packages into `lib/data`, so that users don't have to install those.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import * as z from 'zod'
import { ROOT } from './project.mjs'

const require = createRequire(import.meta.url)

const OUTPUT = path.join(ROOT, 'lib/data')

/** The sample network runs on these runtimes, and Ethereum's processor decodes XCM with one of them. */
const RUNTIMES = ['polkadot', 'asset-hub-polkadot', 'asset-hub-kusama']

/** The build validates each runtime's version, so that `lib/sample` can read it without zod being installed. */
const runtimeVersion = z.object({
  specName: z.string(),
  specVersion: z.number(),
  implName: z.string(),
  implVersion: z.number(),
  transactionVersion: z.number(),
})

/** Resolves to a file of each package whose data was copied. */
export async function writeData() {
  fs.mkdirSync(OUTPUT, { recursive: true })
  for (const name of RUNTIMES) {
    const load = (part) => require(`@polkadot/types-support/metadata/v15/${name}-${part}`).default
    fs.writeFileSync(path.join(OUTPUT, `${name}.scale`), Buffer.from(load('hex').slice(2), 'hex'))
    fs.writeFileSync(path.join(OUTPUT, `${name}.json`), JSON.stringify(runtimeVersion.parse(load('ver'))))
  }
  const { readPublishedAssets } = require('../../lib/assets/published.js')
  fs.writeFileSync(path.join(OUTPUT, 'assets.json'), JSON.stringify(await readPublishedAssets()))
  return ['@polkadot/types-support', '@paraspell/assets'].map((name) => `node_modules/${name}/package.json`)
}
