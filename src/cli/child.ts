// What a process of the supervisor runs. Its job comes as a message, since arguments would show an RPC key to `ps`.
import { LogLevel, setLogLevelCallback } from '@subsquid/logger'
import { useDatabase } from '../db/connection'
import { routeLogs } from '../support/log'
import { fail, loadPart, nameOfJob, type Order, runJob } from './jobs'

// The supervisor reports progress itself.
if (!process.env.SQD_DEBUG) setLogLevelCallback((name) => (name.startsWith('sqd:waybill') ? undefined : LogLevel.WARN))

process.on('uncaughtException', fail)
// Even a supervisor that is killed outright leaves no process behind.
process.on('disconnect', () => process.exit(1))
loadPart(process.argv[2] ?? '').catch(fail)
process.once('message', ({ job, databaseUrl }: Order) => {
  if (databaseUrl) useDatabase(databaseUrl)
  routeLogs(nameOfJob(job), (line) => process.connected && process.send?.(line))
  runJob(job).catch(fail)
})
