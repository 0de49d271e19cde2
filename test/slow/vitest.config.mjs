// These tests wait for faults, limits and load, so they are not part of `npm test`.
import { defineConfig } from 'vitest/config'
import { ON_THE_PRODUCT } from '../../vitest.config.mjs'

export default defineConfig({
  test: { ...ON_THE_PRODUCT, include: ['test/slow/*.test.mjs'], maxWorkers: 2 },
})
