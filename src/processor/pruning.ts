import { SetupError } from '../support/errors'
import { isMissingBlock } from './node-errors'
import type { Nodes } from './nodes'
import { versionAt } from './runtimes'

/** None if the node has the state that the next block needs, and so lacked something else. */
export async function prunedError(nodes: Nodes, next: number): Promise<SetupError | undefined> {
  const canRead = (height: number) =>
    versionAt(nodes, height).then(
      () => true,
      (error: unknown) => {
        if (!isMissingBlock(error)) throw error
        return false
      },
    )
  let [lost, kept] = [next, (await nodes.head('chain_getFinalizedHead')).height]
  if (kept < next || (await canRead(next))) return undefined
  while (kept - lost > 1) {
    const middle = Math.floor((lost + kept) / 2)
    if (await canRead(middle)) kept = middle
    else lost = middle
  }
  return new SetupError(
    `${nodes.chain.id} needs an archive node from block ${next}: its node is pruned, and can serve only from block ${kept}. ` +
      'Put an archive node in its rpc.',
  )
}
