// Gives each test a new page in Chromium, and fails the test if the page throws or contacts another host.
import axe from 'axe-core'
import { afterEach, beforeAll, beforeEach, expect } from 'vitest'
import { launchChromium } from '../support/chromium.mjs'

/** `urlOf` gives the address of the product. The returned object's `page` is that of the running test. */
export function usePages(urlOf) {
  let browser, problems
  const current = {
    card: (name) => current.page.getByRole('region', { name, exact: true }),
    rows: () => current.page.locator('tbody tr'),
    /** Replaces the test's page with one that is on another Waybill. */
    async open(baseURL) {
      await current.page?.context().close()
      const page = await (
        await browser.newContext({ baseURL, permissions: ['clipboard-read', 'clipboard-write'] })
      ).newPage()
      page.on('pageerror', ({ message }) => problems.push(message))
      page.on('dialog', (dialog) => problems.push(`a dialog: ${dialog.message()}`))
      page.on('console', (line) => /Content Security Policy/i.test(line.text()) && problems.push(line.text()))
      page.on('request', (request) => request.url().includes(baseURL) || problems.push(request.url()))
      current.page = page
      return page
    },
  }
  beforeAll(async () => {
    browser = await launchChromium()
  })
  beforeEach(async () => {
    problems = []
    await current.open(urlOf())
  })
  afterEach(async () => {
    await current.page.context().close()
    expect(problems).toEqual([])
  })
  return current
}

export const textOf = async (locator) => (await locator.allInnerTexts()).join('\n').replace(/\s+/g, ' ')
export const expectText = (locator) => expect.poll(() => textOf(locator))

export async function violationsOn(page, options = {}) {
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate(`axe.run(${JSON.stringify(options)})`)
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`))
}
