// Installs the packed client alone, and runs functions against it in Node and in Chromium.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { Worker } from 'node:worker_threads'
import { createBirpc } from 'birpc'
import { build } from 'esbuild'
import { launchChromium } from '../support/chromium.mjs'
import { atCleanUp, ROOT, scratch } from '../support/product.mjs'

/** Returns a new folder in which nothing but the client and its dependencies is installed. */
export function installClient() {
  const cwd = scratch()
  const npm = (...args) => execFileSync('npm', [...args, '--silent'], { cwd })
  fs.writeFileSync(path.join(cwd, 'package.json'), '{ "type": "module" }')
  npm('pack', path.join(ROOT, 'client'))
  const tarball = fs.readdirSync(cwd).find((file) => file.endsWith('.tgz'))
  npm('install', '--no-audit', `./${tarball}`)
  return cwd
}

export async function bundleOf(folder) {
  const { outputFiles } = await build({
    stdin: { contents: "export * from 'waybill-client'", resolveDir: folder },
    bundle: true,
    minify: true,
    globalName: 'waybill',
    write: false,
  })
  return outputFiles[0].text
}

/** The thread loads the package as Node does, and not as Vitest does. Node 20 has no WebSocket, so it gets one. */
const threadOf = (folder) => `
  const { parentPort } = require('node:worker_threads')
  globalThis.WebSocket = require(${JSON.stringify(path.join(ROOT, 'node_modules/ws'))})
  const waybill = require('node:module').createRequire(${JSON.stringify(path.join(folder, 'app.js'))})('waybill-client')
  require(${JSON.stringify(path.join(ROOT, 'node_modules/birpc/dist/index.mjs'))}).createBirpc(
    { run: (code) => eval(code) },
    { post: (message) => parentPort.postMessage(message), on: (take) => parentPort.on('message', take) },
  )`

/**
 * Resolves to a function that runs `work(waybill, argument)` in both runtimes, and resolves to both results. `work` is
 * sent as text, so it can use no variable of the test.
 */
export async function bothRuntimes(folder, pageUrl) {
  const thread = new Worker(threadOf(folder), { eval: true })
  atCleanUp(() => thread.terminate())
  const node = createBirpc({}, { post: (sent) => thread.postMessage(sent), on: (take) => thread.on('message', take) })
  const page = await (await launchChromium()).newPage()
  await page.goto(pageUrl)
  await page.addScriptTag({ content: await bundleOf(folder) })
  return (work, argument) => {
    const code = `(${work})(waybill, ${JSON.stringify(argument)})`
    return Promise.all([node.run(code), page.evaluate(code)])
  }
}
