import fs from 'node:fs'
import path from 'node:path'

const ROOT = path.resolve(import.meta.dirname, '../..')

/** The blocks of one language, in every page of the docs. */
export function examplesIn(language) {
  const pages = fs.readdirSync(path.join(ROOT, 'docs')).filter((file) => file.endsWith('.md'))
  const text = ['README.md', ...pages.map((file) => `docs/${file}`)].map((file) =>
    fs.readFileSync(path.join(ROOT, file), 'utf8'),
  )
  return [...text.join('\n').matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, example]) => example)
}
