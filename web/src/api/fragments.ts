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
      outcome
      fundsState
      finalized
      sender
      senderLabel
      beneficiary
      beneficiaryLabel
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
        outcome
        amountSent
        amountReceived
      }
      openTraps: traps(where: { claimed_eq: false }, orderBy: [id_ASC]) {
        id
        asset {
          ...Label
        }
        amount
        valueUsd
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
      hopIndex
      account
      accountLabel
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
      hash
      amount
      valueUsd
      trappedAt
      claimed
      claimedAt
      claimedBy
      claimBeneficiary
      claimBeneficiaryLabel
      claimExtrinsicHash
      claimExecutionId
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
        sender
        extrinsicHash
        originChain {
          id
        }
      }
    }
  `,
  [ASSET],
)

export type AssetLabel = ResultOf<typeof ASSET>
export type Movement = ResultOf<typeof MOVEMENT>
export type Row = ResultOf<typeof ROW>
export type Trap = ResultOf<typeof TRAP>
export type Outcome = Row['outcome']
