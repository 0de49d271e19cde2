// Tests that the lint enforces the layout of `src`, and that the page on architecture describes that layout.
import fs from 'node:fs'
import path from 'node:path'
import { Linter } from 'eslint'
import { expect, test } from 'vitest'
import imports from '../lint/imports.mjs'
import { SQUEEZED, UNNAMED_PATTERN } from '../lint/plain-statements.mjs'
import { ROOT } from './support/product.mjs'

/** What ESLint would say if this file of `src` held this code. */
function complaintsOf(file, code) {
  const rules = {
    'imports/layers': 'error',
    'imports/no-circles': 'error',
    'no-restricted-syntax': ['error', ...SQUEEZED, UNNAMED_PATTERN],
  }
  const config = { files: ['**/*.ts'], plugins: { imports }, rules }
  return new Linter({ cwd: ROOT }).verify(code, config, path.join(ROOT, 'src', file)).map(({ message }) => message)
}

test.each([
  ['another layer', 'resolvers/new.ts', '../server/limits/settings', /src\/resolvers may import only/],
  ['another layer, from deep inside', 'processor/substrate/nodes/new.ts', '../../../correlator', /src\/processor may/],
  ['an earlier stage', 'correlator/matching/new.ts', '../journeys/status', /matching may import only: proxies/],
  ['an earlier stage of a stage', 'processor/substrate/state/new.ts', '../blocks/body', /state may import only: nodes/],
  ['the folder that holds it', 'correlator/store/new.ts', '../batch', /store may import only/],
  ['anything, from a folder with no layer', 'correlator/new/new.ts', '../batch', /place in lint\/layers.mjs/],
  ['a file that imports its types', 'xcm/chain.ts', './known-chains', /circle: xcm\/known-chains.ts → xcm\/chain.ts/],
])('a file may not import %s', (_, file, target, complaint) => {
  for (const code of [`import '${target}'`, `export * from '${target}'`, `await import('${target}')`]) {
    expect(complaintsOf(file, code)).toEqual([expect.stringMatching(complaint)])
  }
})

test('a file may import a later stage, and a layer below', () => {
  expect(complaintsOf('correlator/journeys/new.ts', "import '../matching/hops'; import '../../xcm/chain'")).toEqual([])
})

test.each([
  'const end = () => (a(), b())',
  'const end = () => void a()',
  'use((a = b))',
  'const all = { ...{ a, b }, c }',
  'const [FIRST, LAST] = [1, 2]',
  'items.filter((item) => seen.add(item))',
  'if (/^(08|25)/.test(code)) fail()',
])('the lint refuses %s', (code) => {
  expect(complaintsOf('xcm/new.ts', code)).toHaveLength(1)
})

test('every file that the doc of the architecture names exists', () => {
  const doc = fs.readFileSync(path.join(ROOT, 'docs/architecture.md'), 'utf8')
  const named = []
  let folder = ''
  for (const [, under, file] of doc.matchAll(/under\s`([\w/]+)`|`([\w/-]+\.(?:ts|mjs))`/g)) {
    folder = under ?? folder
    if (file) named.push(/^(src|test|lint)\//.test(file) ? file : path.join(folder, file))
  }
  expect(named).toContain('src/correlator/matching/hops.ts')
  expect(named.filter((file) => !fs.existsSync(path.join(ROOT, file)))).toEqual([])
})
