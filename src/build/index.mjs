// The steps of the build that follow `tsc`. They are in `src` because SQD Cloud builds with no other folder of code.
import { bundleEntryPoints } from './bundle.mjs'
import { writeData } from './data.mjs'
import { writeNotices } from './notices.mjs'
import { bundleVendored } from './vendor.mjs'

const copiedFiles = await Promise.all([bundleEntryPoints(), bundleVendored(), writeData()])
writeNotices('lib/NOTICES.txt', copiedFiles.flat())
