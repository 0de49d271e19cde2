// Gives a relay's metadata the paged downward queue, which is newer than any packaged runtime.
import type { MetadataV14 } from '@subsquid/substrate-runtime/lib/metadata'

export function pageDownwardQueue({ lookup: { types }, pallets }: MetadataV14): void {
  const items = pallets.find(({ name }) => name === 'Dmp')?.storage?.items ?? []
  const at = items.findIndex(({ name }) => name === 'DownwardMessageQueues')
  const old = items[at]
  const whole = old?.type
  const list = whole?.__kind === 'Map' ? types[whole.value]?.type.def : undefined
  if (!old || whole?.__kind !== 'Map' || list?.__kind !== 'Sequence') {
    throw new Error('The runtime has no downward queue')
  }

  const add = (def: (typeof types)[number]['type']['def']) =>
    types.push({ id: types.length, type: { path: [], params: [], def, docs: [] } }) - 1
  const index = add({ __kind: 'Primitive', value: { __kind: 'U64' } })
  const fields = ['first_full', 'first_free'].map((name) => ({ name, type: index, typeName: undefined, docs: [] }))
  const item = (name: string, type: typeof whole) => ({ ...old, name, type, modifier: { __kind: 'Optional' as const } })
  items.splice(
    at,
    1,
    item('DownwardMessageQueueMeta', { ...whole, value: add({ __kind: 'Composite', value: { fields } }) }),
    item('DownwardMessageQueuePages', {
      __kind: 'Map',
      hashers: [{ __kind: 'Blake2_128Concat' }, { __kind: 'Twox64Concat' }],
      key: add({ __kind: 'Tuple', value: [whole.key, index] }),
      value: list.value.type,
    }),
  )
}
