// What `start` shows: a live table under the log in a terminal, and only log lines elsewhere.
import logUpdate from 'log-update'
import type { Queryable } from '../db/connection'
import { readProgress } from '../db/progress'
import { messageOf } from '../support/errors'
import { formatLine, log, type LogLine, printLine } from '../support/log'
import { type Pace, progressLine, progressTable, Speedometer } from './progress-table'

const REFRESH_MS = 1000
const LINE_EVERY_MS = 30_000

export class Display {
  private readonly isLive = process.stdout.isTTY && process.env.TERM !== 'dumb' && process.env.WAYBILL_LOG !== 'json'
  private readonly speedometer = new Speedometer()
  private readonly lastLines = new Map<string, { at: number; pace: Pace }>()
  private table = ''
  private footer = ''
  private timer: NodeJS.Timeout | undefined
  private isClosed = false

  readonly write = (line: LogLine): void => {
    if (!this.table) return printLine(line)
    logUpdate.clear()
    process.stdout.write(`${formatLine(line)}\n`)
    logUpdate(this.table)
  }

  /** Keeps a line under the table, where the log can't push it out of view. */
  pin(footer: string): void {
    this.footer = footer
  }

  async follow(db: Queryable): Promise<void> {
    try {
      this.show((await readProgress(db)).map((progress) => this.speedometer.measure(progress, Date.now())))
    } catch (error) {
      // The parts report a lost database themselves.
      log.debug(messageOf(error))
    }
    if (!this.isClosed) {
      this.timer = setTimeout(() => {
        void this.follow(db)
      }, REFRESH_MS)
    }
  }

  close(): void {
    this.isClosed = true
    clearTimeout(this.timer)
    if (this.table) logUpdate.done()
    this.table = ''
  }

  private show(paces: Pace[]): void {
    if (this.isClosed) return
    if (this.isLive) {
      this.table = `\n${progressTable(paces)}\n\n${this.footer}`
      return logUpdate(this.table)
    }
    for (const pace of paces.filter((each) => this.isNews(each))) {
      this.lastLines.set(pace.chain, { at: Date.now(), pace })
      printLine({ time: new Date().toISOString(), level: 'info', part: pace.chain, message: progressLine(pace) })
    }
  }

  private isNews({ chain, height, firstBlock, isAtHead, isCaughtUp }: Pace): boolean {
    const last = this.lastLines.get(chain)
    if (!last) return height !== null
    const hasMoved = last.pace.height !== height || last.pace.firstBlock !== firstBlock
    const hasChanged = last.pace.isAtHead !== isAtHead || last.pace.isCaughtUp !== isCaughtUp
    return hasChanged || (hasMoved && Date.now() - last.at > LINE_EVERY_MS)
  }
}
