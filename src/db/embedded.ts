// The embedded Postgres that `waybill start` runs if the environment names no database.
import type { ChildProcess } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { codeOf, messageOf, RefusalError, SetupError } from '../support/errors'
import { log } from '../support/log'
import { freePortBesides, LOOPBACK } from '../support/net'
import { tryLock } from './connection'
import { PostgresPrograms } from './postgres-programs'

const USER = 'waybill'
const DRAFT = /^postgres\.new(\w{6})?$/
/** How often to try `initdb` and the server. Either may be killed, like any other part. */
const ATTEMPTS = 10

/**
 * After a crash, the old server's workers hold its shared memory until they notice the crash. A busy worker notices
 * late.
 */
const MEMORY_IN_USE = /shared memory block .* is still in use/
const ATTEMPTS_FOR_MEMORY = 200

const FILLS_LOCK_MS = 2000

const OCCUPY_PAUSE_MS = 50
/** If the owner's connection was just cut, the owner takes its lock again within this time. */
const OCCUPIES_AGAIN_MS = 500

export class EmbeddedPostgres {
  private readonly cluster: string
  private readonly passwordFile: string
  private readonly pidFile: string
  private programs: PostgresPrograms | undefined
  private server: ChildProcess | undefined
  private port = 0
  private isStopping = false

  /** A disposable cluster begins empty each time, and doesn't wait for the disk. */
  constructor(
    private readonly folder: string,
    private readonly isDisposable = false,
  ) {
    this.cluster = path.resolve(folder, 'postgres')
    this.pidFile = path.join(this.cluster, 'postmaster.pid')
    this.passwordFile = path.resolve(folder, 'postgres.password')
  }

  /** Resolves to the database's URL. */
  async start(apiPort?: number): Promise<string> {
    try {
      fs.mkdirSync(this.folder, { recursive: true })
      await this.clearPredecessor()
      this.programs = new PostgresPrograms()
      if (this.isDisposable) fs.rmSync(this.cluster, { recursive: true, force: true })
      for (let attempt = 1; !fs.existsSync(this.cluster); attempt++) {
        await this.create(this.programs).catch((error: Error) =>
          attempt < ATTEMPTS ? sleep(300) : Promise.reject(error),
        )
      }
      this.removeDrafts()
      this.port = await freePortBesides(apiPort)
      await this.launch(this.programs)
      return this.urlAt(this.port)
    } catch (error) {
      await this.stop()
      if (error instanceof SetupError) throw error
      throw new SetupError(`Can't keep a database in ${this.folder} (${messageOf(error)}). Pass another --data-dir.`)
    }
  }

  get exists(): boolean {
    return fs.existsSync(this.cluster)
  }

  /** Resolves to the URL of the existing database. Starts the server only if no other Waybill is running it. */
  async join(): Promise<string> {
    if (!this.exists) {
      throw new SetupError(
        `There is no database in ${this.folder}. Pass the --data-dir of \`waybill start\`, or set DB_URL.`,
      )
    }
    return (await this.runningUrl()) ?? this.start()
  }

  /** Resolves to undefined unless a Waybill is running the database. */
  async runningUrl(): Promise<string | undefined> {
    const port = this.readPidFile()?.[3]
    if (port === undefined) return undefined
    const url = this.urlAt(Number(port))
    const client = await connect(url).catch(() => undefined)
    await client?.end()
    return client && url
  }

  async stop(): Promise<void> {
    this.isStopping = true
    // To Postgres, SIGINT means a clean stop that doesn't wait for clients.
    if (this.server?.kill('SIGINT')) await once(this.server, 'exit')
    this.programs?.dispose()
  }

  private urlAt(port: number): string {
    return `postgres://${USER}:${fs.readFileSync(this.passwordFile, 'utf8')}@${LOOPBACK}:${port}/postgres`
  }

  /**
   * Creates the cluster in a temporary folder and then moves it, so that an interruption leaves no incomplete cluster.
   * Each try has a folder of its own, because a killed `initdb` leaves a child process that still writes to the
   * previous folder.
   */
  private async create(programs: PostgresPrograms): Promise<void> {
    const password = this.choosePassword()
    const draft = fs.mkdtempSync(`${this.cluster}.new`)
    programs.grant(draft)

    const options = ['-U', USER, '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C']
    if (this.isDisposable) options.push('--no-sync')
    // `initdb` reads the password from a file, which must be in a folder that its user can read.
    const handover = fs.mkdtempSync(path.join(os.tmpdir(), 'waybill-'))
    try {
      const file = path.join(handover, 'password')
      fs.writeFileSync(file, password)
      for (const granted of [handover, file]) programs.grant(granted)
      const initdb = programs.spawn('initdb', draft, [...options, `--pwfile=${file}`])
      const complaint = lastComplaint(initdb)
      await once(initdb, 'close')
      if (initdb.exitCode !== 0) throw new Error(complaint())
    } finally {
      fs.rmSync(handover, { recursive: true })
    }
    fs.renameSync(draft, this.cluster)
  }

  /**
   * The first password that is written stays. So if two starts race, the password fits the cluster whichever of them
   * creates it.
   */
  private choosePassword(): string {
    if (!fs.statSync(this.passwordFile, { throwIfNoEntry: false })?.size) {
      fs.writeFileSync(this.passwordFile, randomBytes(24).toString('hex'), { mode: 0o600 })
    }
    return fs.readFileSync(this.passwordFile, 'utf8')
  }

  private removeDrafts(): void {
    for (const draft of fs.readdirSync(this.folder).filter((name) => DRAFT.test(name))) {
      // If a process is still writing to this folder, the removal fails, and the next start tries again.
      fs.rm(path.join(this.folder, draft), { recursive: true, force: true }, () => undefined)
    }
  }

  private async launch(programs: PostgresPrograms): Promise<void> {
    const settings = [`port=${this.port}`, `listen_addresses=${LOOPBACK}`, 'unix_socket_directories=']
    if (this.isDisposable) settings.push('fsync=off')
    const args = settings.flatMap((setting) => ['-c', setting])

    for (let attempt = 1; !this.isStopping; attempt++) {
      this.removeEmptyLock()
      const server = programs.spawn('postgres', this.cluster, args)
      this.server = server
      const complaint = lastComplaint(server)
      const isRunning = () => server.exitCode === null && server.signalCode === null
      while (isRunning()) {
        if ((await this.occupy(isRunning)) && isRunning()) {
          server.once('exit', () => {
            void this.relaunch(programs)
          })
          return
        }
        await sleep(OCCUPY_PAUSE_MS)
      }
      if (attempt >= (MEMORY_IN_USE.test(complaint()) ? ATTEMPTS_FOR_MEMORY : ATTEMPTS)) throw new Error(complaint())
      await sleep(300)
    }
  }

  /**
   * If a server was killed after it created its lock file and before it wrote to it, the empty file would block every
   * later server.
   */
  private removeEmptyLock(): void {
    const file = fs.statSync(this.pidFile, { throwIfNoEntry: false })
    if (file?.size === 0 && Date.now() - file.mtimeMs > FILLS_LOCK_MS) fs.rmSync(this.pidFile, { force: true })
  }

  private async relaunch(programs: PostgresPrograms): Promise<void> {
    await sleep(500)
    if (this.isStopping) return
    log.warn('The embedded database stopped. Waybill is starting it again.')
    await this.launch(programs).catch((error: unknown) => {
      log.error(`The embedded database can't start: ${messageOf(error)}`)
      void this.relaunch(programs)
    })
  }

  /**
   * Holds a lock for as long as this process lives. A second Waybill uses the lock to tell a server that is in use from
   * an orphaned one.
   */
  private async occupy(isRunning: () => boolean): Promise<boolean> {
    const client = await connect(this.urlAt(this.port)).catch(() => undefined)
    // The server may die between connecting and locking. It is then started again.
    const isTaken = client !== undefined && (await tryLock(client, 'owner').catch(() => false))
    if (!isTaken) {
      await client?.end()
      return false
    }
    client.once('end', () => {
      void this.occupyAgain(isRunning)
    })
    return true
  }

  /** Postgres cuts every connection when one of its own processes crashes, and an operator can cut them too. */
  private async occupyAgain(isRunning: () => boolean): Promise<void> {
    while (!this.isStopping && isRunning() && !(await this.occupy(isRunning))) await sleep(OCCUPY_PAUSE_MS)
  }

  private readPidFile(): string[] | undefined {
    return fs.existsSync(this.pidFile) ? fs.readFileSync(this.pidFile, 'utf8').split('\n') : undefined
  }

  private async clearPredecessor(): Promise<void> {
    const { pidFile } = this
    const [pid, ...rest] = this.readPidFile() ?? []
    if (pid === undefined) return

    const client = await connect(this.urlAt(Number(rest[2]))).catch((error: unknown) => {
      if (codeOf(error) === '57P03') throw this.inUse()
    })
    if (!client) {
      // The pid may now belong to another process, or to a zombie. In either case Postgres would refuse to start.
      if (isStranger(pid)) fs.writeFileSync(pidFile, [2 ** 31 - 1, ...rest].join('\n'))
      return
    }
    let isOrphan = await tryLock(client, 'owner')
    if (isOrphan) {
      await client.query('SELECT pg_advisory_unlock_all()')
      await sleep(OCCUPIES_AGAIN_MS)
      isOrphan = await tryLock(client, 'owner')
    }
    await client.end()
    if (!isOrphan) throw this.inUse()
    process.kill(Number(pid), 'SIGINT')
    for (let waited = 0; fs.existsSync(pidFile) && waited < 600; waited++) await sleep(100)
  }

  private inUse(): RefusalError {
    return new RefusalError(`Another Waybill is using ${this.folder}. Stop it, or pass another --data-dir.`)
  }
}

async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000, ssl: false })
  client.on('error', (error) => log.debug(messageOf(error)))
  await client.connect()
  return client
}

function isStranger(pid: string): boolean {
  const command = `/proc/${Number(pid)}/cmdline`
  return fs.existsSync(command) && !fs.readFileSync(command, 'utf8').includes('postgres')
}

const LOGGED_ERROR = /(?:FATAL|PANIC|error): +(.*)/g

function lastComplaint(program: ChildProcess): () => string {
  let tail = ''
  program.stderr?.on('data', (chunk: Buffer) => (tail = (tail + chunk.toString()).slice(-4000)))
  return () =>
    [...tail.matchAll(LOGGED_ERROR)].at(-1)?.[1] ?? `Postgres ended with ${program.signalCode ?? program.exitCode}`
}
