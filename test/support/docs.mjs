import fs from 'node:fs'
import path from 'node:path'

const ROOT = path.resolve(import.meta.dirname, '../..')

export const pagesIn = (folder) =>
  fs
    .readdirSync(path.join(ROOT, folder))
    .filter((file) => file.endsWith('.md'))
    .map((file) => `${folder}/${file}`)

/** Returns the code blocks of one page, in their order. */
export function blocksOf(page) {
  const text = fs.readFileSync(path.join(ROOT, page), 'utf8')
  return [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }))
}

/** Returns the code blocks of one language in the README and the reference. The guides have a test of their own. */
export function examplesIn(language) {
  const blocks = ['README.md', ...pagesIn('docs')].flatMap(blocksOf)
  return blocks.filter((block) => block.language === language).map(({ code }) => code)
}
