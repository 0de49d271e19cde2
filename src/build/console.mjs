// Builds the GraphQL console into `lib/data/console`. Its files are stored with gzip, because they would otherwise add
// 8 MB to an install.
import fs from 'node:fs'
import path from 'node:path'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { writeNotices } from './notices.mjs'
import { filesUsedBy, ROOT } from './project.mjs'

const OUTPUT = path.join(ROOT, 'lib/data/console')

const result = await build({
  absWorkingDir: ROOT,
  entryPoints: {
    page: 'src/build/console/page.js',
    'editor-worker': 'monaco-editor/editor/editor.worker.js',
    'json-worker': 'monaco-editor/languages/features/json/json.worker.js',
    'graphql-worker': 'monaco-graphql/esm/graphql.worker.js',
  },
  outdir: OUTPUT,
  bundle: true,
  splitting: true,
  format: 'esm',
  minify: true,
  loader: { '.ttf': 'file' },
  metafile: true,
  write: false,
})

fs.rmSync(OUTPUT, { recursive: true, force: true })
fs.mkdirSync(OUTPUT, { recursive: true })
// The page's own style sheet already has the styles of every chunk.
const isNeeded = ({ path: file }) => !file.endsWith('.css') || path.basename(file) === 'page.css'
for (const file of result.outputFiles.filter(isNeeded)) fs.writeFileSync(`${file.path}.gz`, gzipSync(file.contents))
fs.copyFileSync(path.join(import.meta.dirname, 'console/index.html'), path.join(OUTPUT, 'index.html'))
writeNotices('lib/data/console/NOTICES.txt', filesUsedBy(result))
