import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { REFUSED } from '../support/errors'
import { type LogLine, redact } from '../support/log'
import { bundleFile } from '../support/package'
import { backoffMs } from '../support/time'
import { type Job, nameOfJob, type Order } from './jobs'

const FIRST_DELAY_MS = 500
const LONGEST_DELAY_MS = 15_000

/**
 * A part that has run for this long counts as healthy, so its next error is logged even if it repeats an earlier one.
 */
const HEALTHY_MS = 60_000

/**
 * By default V8 reserves 48 MB for new objects in each process, and runs four threads that each hold memory of their
 * own. These flags cut both to a quarter, which doesn't slow a backfill.
 */
const NODE_FLAGS = ['--max-semi-space-size=4', '--v8-pool-size=1']

/** Runs each job in a process of its own, and restarts the process whenever it dies. */
export class Supervisor {
  private readonly children = new Set<ChildProcess>()
  /** Processes that are loading their code, and wait for their job. */
  private readonly early = new Map<string, ChildProcess>()
  private isStopping = false
  /** Set for the embedded database, whose URL is not known yet when the first processes are started. */
  databaseUrl: string | undefined

  constructor(private readonly write: (line: LogLine) => void) {}

  /** Starts the process of a job by this name, so that it loads while the database is started and migrated. */
  prepare(name: string): void {
    const child = this.spawn(name)
    this.early.set(name, child)
    child.once('exit', () => this.early.delete(name))
  }

  /** Resolves to false if the job refuses its configuration at its first start. The job has then logged the cause. */
  async keepRunning(job: Job): Promise<boolean> {
    const told = new Set<string>()
    const part = nameOfJob(job)
    // If a part fails in the same way at each start, log the error only once.
    const tell = (line: LogLine) => {
      if (told.has(line.message)) return
      if (line.level !== 'info' && told.size < 1000) told.add(line.message)
      this.write(line)
    }
    const warn = (message: string) => tell({ time: new Date().toISOString(), level: 'warn', part, message })

    for (let tries = 0, failures = 0; !this.isStopping; tries++) {
      const began = Date.now()
      const { exitCode, signalCode } = await this.run(job, tell, warn)
      if (exitCode === 0 && job.part === 'processor') break
      if (exitCode === REFUSED && tries === 0) return false
      if (Date.now() - began > HEALTHY_MS) {
        failures = 0
        told.clear()
      }
      await sleep(backoffMs(++failures, FIRST_DELAY_MS, LONGEST_DELAY_MS))
      if (signalCode && !this.isStopping) warn(`The process was ended by ${signalCode}. Waybill is starting it again.`)
    }
    return true
  }

  /** Every part writes in transactions, so it can be ended at any moment. */
  async stop(): Promise<void> {
    this.isStopping = true
    const ending = [...this.children].map((child) => child.kill('SIGKILL') && once(child, 'close'))
    await Promise.all(ending.filter((ended) => ended !== false))
  }

  private async run(job: Job, tell: (line: LogLine) => void, warn: (text: string) => void): Promise<ChildProcess> {
    const name = nameOfJob(job)
    const child = this.early.get(name) ?? this.spawn(name)
    this.early.delete(name)
    child.on('message', tell)
    child.on('error', (error) => warn(error.message))
    if (child.stderr) createInterface(child.stderr).on('line', (text) => warn(redact(text)))
    child.send({ job, databaseUrl: this.databaseUrl } satisfies Order)
    await new Promise((resolve) => child.once('close', resolve))
    return child
  }

  private spawn(name: string): ChildProcess {
    const child = fork(bundleFile('child'), [name], {
      execArgv: [...NODE_FLAGS, ...process.execArgv],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    })
    this.children.add(child)
    child.on('error', () => undefined)
    child.once('close', () => this.children.delete(child))
    return child
  }
}
