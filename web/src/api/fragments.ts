import { graphql, type ResultOf } from 'waybill-client'

export const ASSET = graphql(`
  fragment Label on Asset {
    id
    symbol
    decimals
  }
`)

export const ROW = graphql(
  `
    fragment Row on Transfer {
      id
      kind
      status
      fundsState
      finalized
      sender
      beneficiary
      seenAt
      valueUsd
      originChain {
        id
      }
      destinationChain {
        id
      }
      assets(orderBy: [id_ASC]) {
        asset {
          ...Label
        }
        amountSent
        amountReceived
      }
    }
  `,
  [ASSET],
)

export const MOVEMENT = graphql(
  `
    fragment Moved on Movement {
      index
      kind
      feeKind
      account
      amount
      locked
      chain {
        id
      }
      asset {
        ...Label
      }
    }
  `,
  [ASSET],
)

export const TRAP = graphql(
  `
    fragment Trapped on Trap {
      id
      eventId
      amount
      valueUsd
      claimed
      claimedAt
      claimer
      claimerAccount
      claimAssetsPolkadotJs
      claimAssetsEncoded
      chain {
        id
      }
      asset {
        ...Label
      }
      transfer {
        id
      }
    }
  `,
  [ASSET],
)

export type AssetLabel = ResultOf<typeof ASSET>
export type Movement = ResultOf<typeof MOVEMENT>
export type Row = ResultOf<typeof ROW>
export type Trap = ResultOf<typeof TRAP>
