import path from 'node:path'
import { defineConfig } from 'vite'

/** The explorer is built from the client's source, so it needs no build of the client. */
export const alias = { 'waybill-client': path.join(import.meta.dirname, '../client/src/index.ts') }

export default defineConfig({
  root: import.meta.dirname,
  resolve: { alias },
  logLevel: 'warn',
  // The charts are large, and load with the dashboard alone.
  build: { outDir: '../lib/web', emptyOutDir: true, chunkSizeWarningLimit: 700 },
  server: { proxy: { '/graphql': { target: 'http://127.0.0.1:4350', ws: true } } },
})
