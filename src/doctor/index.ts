// The command `waybill doctor`. It examines the database, every node and the price sources, and writes nothing.
import { Readable } from 'node:stream'
import { concurrentMap } from '@subsquid/util-internal'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { formatLine, redact } from '../support/log'
import { examineChain } from './chain'
import { examineDatabase } from './database'
import { type Finding, formatSection, type Section, verdictOn } from './findings'
import { examineServices } from './services'

/** All trials share one core. With more chains at once, each node would seem slower than it is. */
const CHAINS_AT_ONCE = 3

/** Resolves to true if no check failed. */
export async function doctor(chains: ChainConfig[], dataDir: string, config?: string): Promise<boolean> {
  const findings: Finding[] = []
  function tell(sections: Section[]): void {
    for (const section of sections) {
      print(section)
      findings.push(...section.findings)
    }
  }
  const { section, ranges } = await examineDatabase(chains, dataDir)
  tell([section])

  const assets = loadAssetList()
  const examine = (chain: ChainConfig) => examineChain(chain, ranges.get(chain.id), assets)
  for await (const sections of concurrentMap(CHAINS_AT_ONCE, Readable.from(chains), examine)) tell(sections)
  if (config !== undefined) tell(await examineServices(config))
  const verdict = verdictOn(findings)
  print({ part: 'verdict', findings: [verdict] })
  return verdict.level !== 'error'
}

function print({ part, findings }: Section): void {
  const told = findings.map(({ level, message }) => ({ level, message: redact(message) }))
  if (process.env.WAYBILL_LOG !== 'json') {
    process.stdout.write(`${formatSection({ part, findings: told })}\n`)
    return
  }
  for (const finding of told) {
    process.stdout.write(`${formatLine({ time: new Date().toISOString(), part, ...finding })}\n`)
  }
}
