import { initGraphQLTada } from 'gql.tada'
import type { introspection } from '../generated/api.js'

/**
 * Parses an operation, and gives its variables and its result their types from the API's schema. Amounts are strings
 * of digits, because a JavaScript number would round them.
 */
export const graphql = initGraphQLTada<{
  introspection: introspection
  disableMasking: true
  scalars: { BigInt: string; BigDecimal: string; DateTime: string; JSON: unknown }
}>()

/** The values of one of the schema's enums, such as `Enum<'Outcome'>`. */
export type Enum<Name extends keyof introspection['types']> = introspection['types'][Name] extends {
  enumValues: infer Values
}
  ? Values
  : never
