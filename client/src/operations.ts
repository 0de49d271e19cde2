// The operations behind the client's own methods, and the types of their results.
import type { ResultOf, VariablesOf } from 'gql.tada'
import { graphql } from './graphql.js'

const TRANSFER = graphql(`
  fragment ClientTransfer on Transfer {
    id
    kind
    outcome
    status
    isFinal
    finalized
    explanation
    error
    sender
    beneficiary
    extrinsicHash
    seenAt
    receivedAt
    expectedAt
    awaitedChainIndexedUntil
    originChain {
      id
      name
    }
    destinationChain {
      id
      name
    }
    awaitedChain {
      id
      name
    }
    assets {
      asset {
        id
        symbol
        decimals
      }
      outcome
      amountSent
      amountReceived
    }
  }
`)

export const TRACK = graphql(
  `
    query ($reference: String!) {
      track(reference: $reference) {
        ...ClientTransfer
      }
    }
  `,
  [TRANSFER],
)

export const TRACK_CHANGES = 'subscription ($reference: String!) { track(reference: $reference) { id } }'

export const HISTORY = graphql(
  `
    query ($address: String!, $first: Int, $after: String) {
      accountHistory(address: $address, first: $first, after: $after) {
        nextCursor
        entries {
          direction
          movements {
            kind
            chain {
              id
            }
            asset {
              id
              symbol
              decimals
            }
            amount
            locked
          }
          transfer {
            ...ClientTransfer
          }
        }
      }
    }
  `,
  [TRANSFER],
)

export const CREDITS = graphql(`
  query ($filter: CreditFilter, $first: Int, $after: String) {
    credits(filter: $filter, first: $first, after: $after) {
      nextCursor
      items {
        id
        chain {
          id
        }
        block
        time
        account
        asset {
          id
          symbol
          decimals
        }
        amount
        locked
        transfer {
          id
        }
      }
    }
  }
`)

export const ROUTE_HEALTH = graphql(`
  query ($origin: String!, $destination: String!, $asset: String, $hours: Int) {
    routeHealth(origin: $origin, destination: $destination, asset: $asset, hours: $hours) {
      verdict
      explanation
      asOf
      count
      overdue
      commonestError
      usualSeconds
      usualFeeUsd
      outcomes {
        outcome
        count
      }
      usualFees {
        kind
        chain
        asset
        amount
      }
    }
  }
`)

export type Transfer = ResultOf<typeof TRANSFER>
export type HistoryEntry = ResultOf<typeof HISTORY>['accountHistory']['entries'][number]
export type Credit = ResultOf<typeof CREDITS>['credits']['items'][number]
export type CreditFilter = NonNullable<VariablesOf<typeof CREDITS>['filter']>
export type Route = VariablesOf<typeof ROUTE_HEALTH>
export type RouteHealth = ResultOf<typeof ROUTE_HEALTH>['routeHealth']
