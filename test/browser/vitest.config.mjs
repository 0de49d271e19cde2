import { defineConfig } from 'vitest/config'
import { ON_THE_PRODUCT } from '../../vitest.config.mjs'

export default defineConfig({
  test: {
    ...ON_THE_PRODUCT,
    include: ['test/browser/*.test.mjs'],
    maxWorkers: 1,
    expect: { poll: { timeout: 30_000 } },
  },
})
