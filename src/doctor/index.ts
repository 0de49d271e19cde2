// `waybill doctor`: examines the database and every node, and writes to neither.
import { Readable } from 'node:stream'
import { concurrentMap } from '@subsquid/util-internal'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { formatLine, redact } from '../support/log'
import { examineChain } from './chain'
import { examineDatabase } from './database'
import { type Finding, formatSection, type Section, verdictOn } from './findings'

/** More would share this process's core, and each would seem slower than it is. */
const CHAINS_AT_ONCE = 3

/** Resolves to whether nothing failed. */
export async function doctor(chains: ChainConfig[], dataDir: string): Promise<boolean> {
  const { section, ranges } = await examineDatabase(chains, dataDir)
  print(section)
  const findings: Finding[] = [...section.findings]

  const assets = await loadAssetList()
  const examine = (chain: ChainConfig) => examineChain(chain, ranges.get(chain.id), assets)
  for await (const sections of concurrentMap(CHAINS_AT_ONCE, Readable.from(chains), examine)) {
    for (const own of sections) {
      print(own)
      findings.push(...own.findings)
    }
  }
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
