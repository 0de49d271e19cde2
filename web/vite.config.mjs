import { defineConfig } from 'vite'

export default defineConfig({
  root: import.meta.dirname,
  logLevel: 'warn',
  // The charts are large, and load with the dashboard alone.
  build: { outDir: '../lib/web', emptyOutDir: true, chunkSizeWarningLimit: 700 },
  server: { proxy: { '/graphql': { target: 'http://127.0.0.1:4350', ws: true } } },
})
