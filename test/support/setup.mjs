import { afterAll } from 'vitest'
import { cleanUp } from './product.mjs'

afterAll(cleanUp, 120_000)
