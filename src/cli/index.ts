// Loads the bundle, which is the code that runs. See `src/build/bundle.mjs`.
import { pathToFileURL } from 'node:url'
import { bundleFile } from '../support/package'

// Source maps make stack traces name the files in `src`. They cost time and memory, and only a debug log shows stacks.
if (process.env.SQD_DEBUG) {
  process.setSourceMapsEnabled(true)
  // The processes and threads that this one starts inherit these options.
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} --enable-source-maps`
}
void import(pathToFileURL(bundleFile('main')).href)
