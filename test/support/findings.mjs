// Puts the findings that the sample network knows of, and those that Waybill has stored, in one form.
import { select } from './product.mjs'

/** Findings of one kind, block and asset are summed, because the sample does not know which backing each belongs to. */
function linesOf(findings) {
  const sums = new Map()
  for (const { chain, block, kind, asset, amount } of findings) {
    const key = `${chain} #${block} ${kind} ${asset}`
    sums.set(key, (sums.get(key) ?? 0n) + BigInt(amount))
  }
  return [...sums].map((entry) => entry.join(' ')).sort()
}

/** `starts` has the block after which each chain's audit began. */
export const findingsOf = (network, starts = {}) =>
  linesOf(network.findings.filter(({ chain, block }) => block > (starts[chain] ?? 1)))

export const findingsIn = async (url) => linesOf(await select(url, 'TABLE bi.findings'))
