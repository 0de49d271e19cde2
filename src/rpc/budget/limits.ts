// Defines how a node's learned limits are stored and described.

export interface Limit {
  /** The node's position in `rpc`, counted from 1. */
  node: number
  kind: 'batch' | 'reply' | 'rate' | 'delay' | 'range'
  /** The number of calls in a batch, bytes in a reply, calls per second, or blocks in a request for logs. */
  value: number
}

export const LIMIT_NAMES: Record<Limit['kind'], string> = {
  batch: 'a limit on the calls in a batch',
  reply: 'a limit on the size of a reply',
  rate: 'a rate limit, and refuses calls beyond it',
  delay: 'a rate limit, and makes calls beyond it wait',
  range: 'a limit on the blocks whose logs it gives at once',
}

/** Returns a sentence without its subject, which is the node. */
export function describeLimit({ kind, value }: Pick<Limit, 'kind' | 'value'>): string {
  const rounded = (figure: number) => Number(figure.toPrecision(2))
  switch (kind) {
    case 'batch':
      return value === 1 ? 'takes no batches' : `limits a batch to ${value} calls`
    case 'reply':
      return `limits the size of a reply (the largest that it gave was ${rounded(value / 2 ** 20)} MiB)`
    case 'rate':
      return `limits the rate to about ${rounded(value)} calls a second, and refuses the rest`
    case 'range':
      return `gives the logs of ${value} blocks at a time`
    case 'delay':
      return `limits the rate to about ${rounded(value)} calls a second, and makes the rest wait`
  }
}
