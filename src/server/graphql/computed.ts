// The fields of entities that are SQL functions of a row, and so have no place in `schema.graphql`. A migration
// defines each function, under the field's name in snake case.
import type { Prop } from '../../openreader'

function computed(name: 'DateTime' | 'String' | 'BigDecimal' | 'Boolean', description: string): Prop {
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
  Reserve: labelsOf('account'),
  Backing: {
    asOf: computed('DateTime', 'The time up to which all chains of this backing have been compared.'),
    pricedAt: computed('DateTime', "The hour of the asset's latest stored price, which the dollar values use."),
    issuedUsd: computed('BigDecimal', '`issued` in dollars, at the price of `pricedAt`.'),
    differenceUsd: computed('BigDecimal', '`difference` in dollars, at the price of `pricedAt`.'),
  },
  Finding: {
    valueUsd: computed(
      'BigDecimal',
      "`amount` in dollars, at the price of the block's hour. Null if there is no price.",
    ),
    isExpected: computed(
      'Boolean',
      'Whether the config lists this mint as expected. An expected mint raises no alarm.',
    ),
  },
  ProxyRelation: labelsOf('delegator', 'delegate'),
}
