// Splits `System.Events` into events. Their arguments are decoded only when read.
import { TypeKind } from '@subsquid/scale-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { attempt } from '../support/errors'
import { isRecord } from '../support/values'

import type { Hex } from '../xcm/value'
import { type Bytes, HexBytes } from './bytes'
import { integerAt } from './skipper'
import { Walker } from './walker'

/** The storage key of `System.Events`. */
export const EVENTS_KEY = '0x26aa394eea5630e07c48ae0c9558cef780d41e5e16056765bc8461851072c9d7'

export interface ChainEvent {
  index: number
  /** `Pallet.Event`. */
  name: string
  args: unknown
  phase: 'Initialization' | 'ApplyExtrinsic' | 'Finalization'
  extrinsicIndex?: number
}

const PHASES = ['ApplyExtrinsic', 'Finalization', 'Initialization'] as const

class StoredEvent implements ChainEvent {
  readonly name: string
  readonly phase: ChainEvent['phase']
  readonly extrinsicIndex: number | undefined
  private readonly type: number
  private readonly at: number
  private decoded: { args: unknown } | undefined

  constructor(
    readonly index: number,
    private readonly runtime: Runtime,
    private readonly bytes: Bytes,
    start: number,
  ) {
    this.phase = PHASES[bytes.at(start) ?? 0] ?? 'Finalization'
    this.extrinsicIndex = this.phase === 'ApplyExtrinsic' ? integerAt(bytes, start + 1, 4) : undefined
    this.at = start + (this.phase === 'ApplyExtrinsic' ? 5 : 1)
    ;[this.name, this.type] = Walker.of(runtime).nameAt(runtime.description.event, bytes, this.at)
  }

  /**
   * Returns named arguments as an object, and unnamed arguments as a list or as a single value. The arguments are
   * unknown if they contain text that is not UTF-8.
   */
  get args(): unknown {
    if (!this.decoded) {
      const variant = attempt(() => Walker.of(this.runtime).read(this.type, this.bytes, this.at + 1)[0])
      const { __kind, ...fields } = isRecord(variant) ? variant : {}
      const isNamed = this.runtime.events.definitions[this.name]?.fields[0]?.name != null
      this.decoded = { args: isNamed ? fields : fields.value }
    }
    return this.decoded.args
  }
}

/** Throws if the bytes are not this runtime's events. */
export function splitEvents(runtime: Runtime, stored: Hex): ChainEvent[] {
  const walker = Walker.of(runtime)
  const list = walker.types[runtime.description.storage.System?.items.Events?.value ?? -1]
  if (list?.kind !== TypeKind.Sequence) throw new TypeError('the runtime keeps no list of events')
  const bytes = new HexBytes(stored)
  const events: ChainEvent[] = []
  const [count, first] = walker.open(bytes, 0)
  let at = first
  while (events.length < count) {
    events.push(new StoredEvent(events.length, runtime, bytes, at))
    at = walker.skip(list.type, bytes, at)
  }
  if (at !== bytes.length) throw new RangeError('bytes are left over')
  return events
}
