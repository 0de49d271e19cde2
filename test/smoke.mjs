// Starts the built product once, on the Node that runs this, and follows a transfer of the sample network.
import assert from 'node:assert/strict'
import { cleanUp, cleanUpOnSignal } from './support/product.mjs'
import { expectSampleToRun } from './support/sample-run.mjs'

cleanUpOnSignal()
const output = await expectSampleToRun().finally(cleanUp)
// Node prints a deprecation as a line of its own, between Waybill's.
assert.doesNotMatch(output, /\(node:\d+\)/)
console.log(`Waybill runs on Node ${process.version}.`)
