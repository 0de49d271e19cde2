import fs from 'node:fs'
import { chromium } from 'playwright-core'
import { atCleanUp } from './product.mjs'

export async function launchChromium() {
  const executablePath = [process.env.CHROMIUM, '/usr/bin/chromium', '/usr/bin/chromium-browser'].find(
    (file) => file && fs.existsSync(file),
  )
  if (!executablePath) throw new Error('No Chromium was found. Install it, or set CHROMIUM to its path.')
  // Chromium contacts Google by itself. If it can resolve no name, it can reach only the product.
  const browser = await chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  })
  atCleanUp(() => browser.close())
  return browser
}
