import { defineConfig } from 'vitest/config'
import { alias } from './web/vite.config.mjs'

/** For tests that run the built product, in processes of its own and on real Postgres. */
export const ON_THE_PRODUCT = {
  globalSetup: ['test/support/postgres.mjs'],
  setupFiles: ['test/support/setup.mjs'],
  server: { deps: { external: [/\/lib\//, /\/client\/dist\//] } },
  // The files of one worker share their modules, so that each doesn't load them and build the sample's runtimes again.
  isolate: false,
  testTimeout: 180_000,
  hookTimeout: 180_000,
  expect: { poll: { timeout: 90_000, interval: 100 } },
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        resolve: { alias },
        test: { name: 'unit', include: ['{src,web/src}/**/*.test.ts'], isolate: false, testTimeout: 60_000 },
      },
      { test: { name: 'product', include: ['test/*.test.mjs'], ...ON_THE_PRODUCT } },
    ],
  },
})
