// Shows a trap, and either the next step to recover it or what happened to its claim.
import { graphql } from 'waybill-client'
import { Link } from 'wouter-preact'
import { TRAP, type Trap } from '../api/fragments'
import { useQuery } from '../api/use-query'
import { inAmounts, inDollars, inUtc } from '../format'
import { useNetwork } from '../network'
import { Card, Disclosure, Facts, Loaded } from './frame'
import { Account, addressOf, Amount, ChainName, Copyable, Explored, Provenance, Route } from './values'

/** The assets that were trapped together, and that are therefore claimed together. */
type Group = [Trap, ...Trap[]]

const CLAIM_CALL = graphql(`
  query ClaimCall($trap: String!, $beneficiary: String!) {
    claimCall(trap: $trap, beneficiary: $beneficiary) {
      call
    }
  }
`)

function SignedClaim({ trap, signer }: { trap: Trap; signer: string }) {
  const { eventId, chain, claimAssetsEncoded, claimAssetsPolkadotJs } = trap
  return (
    <>
      <p>
        <strong>Next step:</strong> sign the call below on <ChainName id={chain.id} />, with the account{' '}
        <Account account={signer} chain={chain.id} isWhole />. The call pays the funds to that account, and fails for
        any other signer. In polkadot.js apps, paste it under Developer, Extrinsics, Decode.
      </p>
      <Loaded answer={useQuery(CLAIM_CALL, { trap: eventId, beneficiary: signer })}>
        {({ claimCall }) => <Copyable label="The call to sign" text={claimCall.call} />}
      </Loaded>
      <Disclosure summary="The arguments, to build the call yourself">
        {() => (
          <>
            {claimAssetsEncoded && <Copyable label="The assets for claim_assets, as SCALE" text={claimAssetsEncoded} />}
            <Copyable
              label="The assets for claim_assets, for polkadot.js"
              text={JSON.stringify(claimAssetsPolkadotJs)}
            />
          </>
        )}
      </Disclosure>
    </>
  )
}

/** No signed call can claim this trap, so the page offers a request to send to those who can. */
function ClaimRequest({ group }: { group: Group }) {
  const [{ claimer, chain, hash, eventId, trappedAt, transfer, claimAssetsEncoded }] = group
  const { nameOf, chainOf } = useNetwork()
  const [home = chain.id, ...inside] = claimer?.split('/') ?? []
  const isRemoteUser = home !== chain.id && inside.length > 0
  const sender = transfer?.sender && addressOf(transfer.sender, chainOf(transfer.originChain.id)?.ss58Prefix)
  const lines = [
    `${inAmounts(group, Infinity)} is trapped on ${nameOf(chain.id)}${trappedAt ? `, since ${inUtc(trappedAt)}` : ''}.`,
    `No signed call can claim it. Please help to recover it${sender ? ` for its sender, ${sender}` : ''}.`,
    `Origin that can claim: ${claimer ?? 'not known'}`,
    `AssetsTrapped event (chain, block, index): ${eventId}`,
    `Trap hash: ${hash}`,
    claimAssetsEncoded && `Assets, as SCALE VersionedAssets: ${claimAssetsEncoded}`,
    transfer?.extrinsicHash && `Extrinsic: ${transfer.extrinsicHash}`,
    transfer && `Details: ${location.origin}/transfer/${transfer.id}`,
  ]
  return (
    <>
      <p>
        <strong>Next step:</strong>{' '}
        {isRemoteUser ? (
          <>
            only <span class="code">{inside.join('/')}</span> can claim these funds, by sending a ClaimAsset message
            from <ChainName id={home} />. Few wallets can do that, so ask the team of <ChainName id={home} /> for help.
          </>
        ) : (
          <>
            ask the governance of <ChainName id={home} />, which alone can claim these funds. A call that you sign
            yourself would fail.
          </>
        )}{' '}
        Send this text to that chain's forum or support channel.
      </p>
      <Copyable label="The text to send" text={lines.filter(Boolean).join('\n')} />
    </>
  )
}

const CLAIMING = graphql(`
  query Claiming($extrinsics: [String!]!, $executions: [String!]!) {
    transfers(where: { extrinsicHash_in: $extrinsics, movements_some: { kind_eq: CLAIMED } }, limit: 1) {
      id
      originChain {
        id
      }
      destinationChain {
        id
      }
    }
    hops(where: { executionId_in: $executions }, limit: 1) {
      transfer {
        id
        originChain {
          id
        }
        destinationChain {
          id
        }
      }
    }
  }
`)

function Claim({ trap }: { trap: Trap }) {
  const { chain, claimer, claimedAt, claimedBy, claimBeneficiary, claimExtrinsicHash, claimExecutionId } = trap
  const listed = (id: string | null) => (id ? [id] : [])
  const { data } = useQuery(CLAIMING, { extrinsics: listed(claimExtrinsicHash), executions: listed(claimExecutionId) })
  const claiming = data?.hops[0]?.transfer ?? data?.transfers[0]
  const home = claimer?.split('/')[0]
  return (
    <Facts
      facts={{
        Claimed: claimedAt ? inUtc(claimedAt) : 'Yes',
        'Claimed by': claimedBy ? <Account account={claimedBy} chain={home} isWhole /> : <ChainName id={home} />,
        'Paid to': claimBeneficiary ? (
          <Account account={claimBeneficiary} label={trap.claimBeneficiaryLabel} chain={chain.id} isWhole />
        ) : (
          `No payment was seen on this chain${claiming ? ". The claim's transfer shows where the money went." : '.'}`
        ),
        "Claim's transfer": claiming && (
          <Link href={`/transfer/${claiming.id}`}>
            <Route from={claiming.originChain.id} to={claiming.destinationChain?.id} />
          </Link>
        ),
        "Claim's extrinsic": claimExtrinsicHash && (
          <Explored chain={chain.id} kind="extrinsic" id={claimExtrinsicHash} />
        ),
      }}
    />
  )
}

interface Look {
  /** Whether to link each trap to the transfer that left it. */
  isLinked?: boolean
  isDust?: boolean
}

function OneTrap({ group, isLinked, isDust }: Look & { group: Group }) {
  const [trap] = group
  const { chain, claimed, claimerAccount, transfer } = trap
  const nextStep = () =>
    claimerAccount ? <SignedClaim trap={trap} signer={claimerAccount} /> : <ClaimRequest group={group} />
  return (
    <div class="entry">
      <Facts
        facts={{
          [claimed ? 'Was trapped' : 'Trapped']: group.map(({ id, amount, asset, valueUsd }) => (
            <div key={id}>
              <Amount amount={amount} asset={asset} isExact />
              {valueUsd !== null && `, worth ${inDollars(valueUsd)} then`} <Provenance asset={asset.id} />
            </div>
          )),
          On: <ChainName id={chain.id} />,
          'Left by': isLinked && transfer && <Link href={`/transfer/${transfer.id}`}>{transfer.id}</Link>,
        }}
      />
      {claimed && <Claim trap={trap} />}
      {!claimed && !isDust && nextStep()}
      {!claimed && isDust && (
        <>
          <p class="muted">Transfers often leave a remainder of this size. A claim would probably cost more than it.</p>
          <Disclosure summary="Claim it anyway">{nextStep}</Disclosure>
        </>
      )}
    </div>
  )
}

export function Traps({ traps, ...look }: Look & { traps: Trap[] }) {
  const firsts = traps.filter((trap, at) => traps.findIndex(({ eventId }) => eventId === trap.eventId) === at)
  return (
    <>
      {firsts.map((first) => {
        const others = traps.filter((trap) => trap !== first && trap.eventId === first.eventId)
        return <OneTrap key={first.id} group={[first, ...others]} {...look} />
      })}
    </>
  )
}

const CLAIMED = graphql(
  `
    query Claimed($extrinsics: [String!]!, $executions: [String!]!) {
      traps(where: { OR: [{ claimExtrinsicHash_in: $extrinsics }, { claimExecutionId_in: $executions }] }, limit: 50) {
        ...Trapped
      }
    }
  `,
  [TRAP],
)

/** The traps that a transfer claimed, by its own extrinsic or by one of its messages. */
export function ClaimedTraps({ extrinsic, executions }: { extrinsic: string | null; executions: string[] }) {
  const answer = useQuery(CLAIMED, { extrinsics: extrinsic ? [extrinsic] : [], executions }, { everyMs: 12_000 })
  return (
    <Card title="The trap that it claimed">
      <Loaded answer={answer}>
        {({ traps }) =>
          traps.length > 0 ? <Traps traps={traps} isLinked /> : 'The trap is older than the indexed blocks.'
        }
      </Loaded>
    </Card>
  )
}
