// Reads how much memory the processes of a running Waybill hold. It works only on Linux.
import fs from 'node:fs'
import { childrenOf } from '../test/support/product.mjs'

/** Gives the megabytes of each part that the supervisor runs. The measure is `VmRSS` for now, or `VmHWM` for the peak. */
export function memoryOfParts(supervisor, measure) {
  const parts = childrenOf(supervisor).map((pid) => [wordsOf(pid), pid])
  const ofNode = parts.filter(([words]) => words[0] === process.execPath)
  return new Map(ofNode.map(([words, pid]) => [words.at(-1), megabytesOf(pid, measure)]))
}

export function megabytesOf(pid, measure) {
  return Number(new RegExp(`${measure}:\\s+(\\d+)`).exec(readProcess(pid, 'status'))?.[1] ?? 0) / 1024
}

const wordsOf = (pid) => readProcess(pid, 'cmdline').split('\0').filter(Boolean)

/** A processor ends once it has read its range, which may be between the listing and this look. */
function readProcess(pid, file) {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, 'utf8')
  } catch {
    return ''
  }
}

/** Runs the work, and resolves to the peak of each part meanwhile, and of the supervisor. */
export async function peaksDuring(supervisor, work) {
  const peaks = new Map()
  const look = () => {
    const own = ['supervisor', megabytesOf(supervisor, 'VmHWM')]
    for (const [part, peak] of [own, ...memoryOfParts(supervisor, 'VmHWM')]) {
      peaks.set(part, Math.max(peaks.get(part) ?? 0, peak))
    }
  }
  const timer = setInterval(look, 100)
  await work().finally(() => clearInterval(timer))
  return peaks
}
