import { defineConfig } from 'vitest/config'
import { ON_THE_PRODUCT } from '../../vitest.config.mjs'

export default defineConfig({ test: { ...ON_THE_PRODUCT, include: ['test/client/*.test.mjs'], maxWorkers: 2 } })
