import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['test/install/*.test.mjs'],
    server: { deps: { external: [/\/lib\//] } },
    maxWorkers: 1,
    testTimeout: 900_000,
    expect: { poll: { timeout: 90_000, interval: 200 } },
  },
})
