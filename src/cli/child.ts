// The entry point of each process that the supervisor starts. The job arrives as a message, because `ps` would show an
// RPC key in an argument.
import { LogLevel, setLogLevelCallback } from '@subsquid/logger'
import { useDatabase } from '../db/connection'
import { routeLogs } from '../support/log'
import { fail, loadPart, nameOfJob, type Order, runJob } from './jobs'

// The supervisor reports progress itself.
if (!process.env.SQD_DEBUG) setLogLevelCallback((name) => (name.startsWith('sqd:waybill') ? undefined : LogLevel.WARN))

process.on('uncaughtException', fail)
// Exit when the supervisor is gone, so that no process is left behind even if the supervisor is killed.
process.on('disconnect', () => process.exit(1))
loadPart(process.argv[2] ?? '').catch(fail)
process.once('message', ({ job, databaseUrl }: Order) => {
  if (databaseUrl) useDatabase(databaseUrl)
  routeLogs(nameOfJob(job), (line) => process.connected && process.send?.(line))
  runJob(job).catch(fail)
})
