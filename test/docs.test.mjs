import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { pagesIn } from './support/docs.mjs'
import { ROOT } from './support/product.mjs'

const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8')

function anchorsOf(page) {
  const headings = [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => heading.toLowerCase())
  return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'))
}

test('every link between pages leads to a file, and to a heading in it', () => {
  const pages = ['README.md', 'CONTRIBUTING.md', 'client/README.md', ...pagesIn('docs'), ...pagesIn('docs/guides')]
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => {
      return { page, anchor, target: file ? path.join(path.dirname(page), file) : page }
    }),
  )
  const isBroken = ({ target, anchor }) =>
    !fs.existsSync(path.join(ROOT, target)) || (anchor !== '' && !anchorsOf(target).includes(anchor))
  expect(links.length).toBeGreaterThan(100)
  expect(links.filter(isBroken)).toEqual([])
})
