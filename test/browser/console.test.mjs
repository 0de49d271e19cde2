import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, RELAY, SampleNetwork } from '../../lib/sample/index.js'
import { serve, start, writeConfig } from '../support/product.mjs'
import { expectText, usePages, violationsOn } from './pages.mjs'

let waybill
beforeAll(async () => {
  const network = new SampleNetwork({ seed: 'console' })
  network.send({ from: RELAY, to: ASSET_HUB })
  network.advance(4)
  waybill = await start(['--config', writeConfig((await serve(network)).chains)])
  await waybill.reach('/ready')
})
const browser = usePages(() => waybill.url)

const editor = () => browser.page.locator('.graphiql-query-editor .monaco-editor')
const result = () => browser.page.locator('.graphiql-response .view-lines')

test('every example runs, on a phone and at a URL with a final slash', async () => {
  const { page } = browser
  await page.setViewportSize({ width: 375, height: 740 })
  await page.goto('/graphql/')
  const answers = {
    Latest: /"outcome": "PAID"/,
    Track: /"track": \[\]/,
    Live: /"state": "CURRENT"/,
    Credits: /"items": \[ \{ "id"/,
  }
  for (const [name, answer] of Object.entries(answers)) {
    await page.getByRole('button', { name, exact: true }).click()
    await expectText(editor()).toContain(`${name} {`)
    await page.getByRole('button', { name: 'Run operation' }).click()
    await expectText(result()).toMatch(answer)
  }
  for (const pane of [editor(), result()]) expect((await pane.boundingBox()).width).toBeGreaterThan(250)
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375)
})

test('the Tab key leaves the editor, and a reload keeps the query', async () => {
  const { page } = browser
  await page.goto('/graphql')
  await editor().click()
  await page.keyboard.press('Control+A')
  await page.keyboard.type('# kept')
  await page.keyboard.press('Tab')
  expect(await page.evaluate("document.activeElement.closest('.monaco-editor')")).toBe(null)
  await expect.poll(() => page.evaluate('JSON.stringify(localStorage)')).toContain('# kept')
  await page.reload()
  await expectText(editor()).toContain('# kept')
})

test.each(['light', 'dark'])('it has a %s theme, in which axe-core finds no breach of WCAG', async (colorScheme) => {
  const { page } = browser
  await page.emulateMedia({ colorScheme })
  await page.goto('/graphql')
  await expectText(editor()).toContain('Latest {')
  expect(await editor().evaluate(({ classList }) => classList.contains('vs-dark'))).toBe(colorScheme === 'dark')
  // GraphiQL's own markup breaks some of axe-core's best practices about landmarks, which Waybill can't change.
  expect(await violationsOn(page, { runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa'] })).toEqual([])
})
