import { defineConfig } from 'vitest/config'
import { ON_THE_PRODUCT } from '../../vitest.config.mjs'

export default defineConfig({
  test: { ...ON_THE_PRODUCT, include: ['test/install/*.test.mjs'], maxWorkers: 1, testTimeout: 900_000 },
})
