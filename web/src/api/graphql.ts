import { initGraphQLTada } from 'gql.tada'
import type { introspection } from '../../generated/api'

export type { ResultOf, VariablesOf } from 'gql.tada'

/** Amounts stay strings of digits all the way to the screen. */
export const graphql = initGraphQLTada<{
  introspection: introspection
  disableMasking: true
  scalars: { BigInt: string; BigDecimal: string; DateTime: string; JSON: unknown }
}>()
