// The fields of entities that are SQL functions of a row, and so have no place in `schema.graphql`. A migration
// defines each function, under the field's name in snake case.
import type { Prop } from '../../openreader'

function computed(name: 'DateTime' | 'String', description: string): Prop {
  return { type: { kind: 'scalar', name }, nullable: true, description }
}

function labelsOf(...fields: string[]): Record<string, Prop> {
  const describe = (field: string) =>
    `The label of \`${field}\`, such as "Treasury". Null if it has none. Show a label as plain text, beside its address.`
  return Object.fromEntries(fields.map((field) => [`${field}Label`, computed('String', describe(field))]))
}

export const COMPUTED: Record<string, Record<string, Prop> | undefined> = {
  Transfer: {
    awaitedChainIndexedUntil: computed(
      'DateTime',
      'The block time up to which `awaitedChain` is indexed. If it is far behind the present, the index is stale, and the transfer may have ended already.',
    ),
    expectedAt: computed(
      'DateTime',
      'The estimated arrival of a pending transfer: `sentAt` plus the median delivery time of its route in the week before. Null if there is no estimate.',
    ),
    ...labelsOf('sender', 'signer', 'beneficiary'),
  },
  Movement: labelsOf('account'),
  Credit: labelsOf('account'),
  RemoteCall: labelsOf('account'),
  Trap: labelsOf('claimBeneficiary'),
  ProxyRelation: labelsOf('delegator', 'delegate'),
}
