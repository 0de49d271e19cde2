// What SQD's Portal and its older gateways have in common. Each is an archive that can be searched by event name.
import * as z from 'zod'
import type { ChainEvent } from '../../../mappings'
import type { Hex } from '../../../xcm/value'
import type { Span } from '../../nodes/heights'

export interface ArchiveBlock {
  height: number
  hash: Hex
  events: ChainEvent[]
}

export interface Archive {
  /** The field of the config that names this archive. */
  readonly kind: 'portal' | 'gateway'
  height(): Promise<number>
  /**
   * Resolves to the blocks with these events, and to the two ends of the part of the span that the archive chose to
   * answer. It resolves to no block if the span is beyond the archive's head.
   */
  blocks(span: Span, names: string[]): Promise<ArchiveBlock[]>
  /** Describes an error without the archive's URL or key. */
  describe(error: unknown): string
}

export function queryOf({ from, to }: Span, names: string[], fields: object) {
  return { type: 'substrate', fromBlock: from, toBlock: to, fields, events: [{ name: names }] }
}

const answer = z
  .array(
    z.object({
      header: z.object({ number: z.number(), hash: z.string() }),
      events: z.array(z.object({ index: z.number(), name: z.string(), args: z.unknown().optional() })).default([]),
    }),
  )
  .nonempty()

export function blocksIn(result: unknown, { from, to }: Span): ArchiveBlock[] {
  const blocks = answer.safeParse(result).data
  if (!blocks) throw new Error('its answer is not a list of blocks')
  if (
    blocks.some(({ header }, at) => header.number <= (blocks[at - 1]?.header.number ?? from - 1) || header.number > to)
  ) {
    throw new Error('its blocks are out of order, or outside the range')
  }
  return blocks.map(({ header, events }) => ({
    height: header.number,
    hash: header.hash,
    events: events.map(({ index, name, args }) => ({ index, name, args, phase: 'Initialization' })),
  }))
}
