import { Link } from 'wouter-preact'
import type { Trap } from '../api/fragments'
import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { inDollars, inUtc } from '../format'
import { Facts } from './frame'
import { Account, Amount, ChainName, Copyable, Provenance } from './values'

const CLAIM_CALL = graphql(`
  query ClaimCall($trap: String!, $beneficiary: String!) {
    claimCall(trap: $trap, beneficiary: $beneficiary) {
      call
    }
  }
`)

function ClaimCall({ trap, signer }: { trap: string; signer: string }) {
  const { data, error } = useQuery(CLAIM_CALL, { trap, beneficiary: signer })
  if (error) return <p class="muted">{error}</p>
  return data ? <Copyable label="The whole call, which pays that account" text={data.claimCall.call} /> : null
}

/** Names the claimer of a trap that no signed call can claim. */
function Claimer({ claimer, chain }: { claimer: string | null; chain: string }) {
  const [home = chain, ...inside] = claimer?.split('/') ?? []
  if (home === chain || inside.length === 0) {
    return (
      <>
        Only the governance of <ChainName id={home} />
      </>
    )
  }
  return (
    <>
      Only <span class="code">{inside.join('/')}</span>, by a message from <ChainName id={home} />
    </>
  )
}

/** The assets that were trapped together are claimed together. */
export function Traps({ traps, isLinked }: { traps: Trap[]; isLinked?: boolean }) {
  const firsts = traps.filter((trap, at) => traps.findIndex(({ eventId }) => eventId === trap.eventId) === at)
  return (
    <>
      {firsts.map(
        ({
          eventId,
          chain,
          claimed,
          claimedAt,
          claimer,
          claimerAccount,
          claimAssetsPolkadotJs,
          claimAssetsEncoded,
          transfer,
        }) => (
          <div class="entry" key={eventId}>
            <Facts
              facts={{
                Trapped: traps
                  .filter((trap) => trap.eventId === eventId)
                  .map(({ id, amount, asset, valueUsd }) => (
                    <div key={id}>
                      <Amount amount={amount} asset={asset} isExact />
                      {valueUsd !== null && `, worth ${inDollars(valueUsd)} then`} <Provenance asset={asset.id} />
                    </div>
                  )),
                On: <ChainName id={chain.id} />,
                Claimed: claimed && (claimedAt ? inUtc(claimedAt) : 'Yes'),
                'Who may claim':
                  !claimed &&
                  (claimerAccount ? (
                    <Account account={claimerAccount} chain={chain.id} isWhole />
                  ) : (
                    <Claimer claimer={claimer} chain={chain.id} />
                  )),
                Transfer: isLinked && transfer && <Link href={`/transfer/${transfer.id}`}>{transfer.id}</Link>,
              }}
            />
            {!claimed && claimAssetsEncoded && (
              <Copyable label="The assets for claim_assets, as SCALE" text={claimAssetsEncoded} />
            )}
            {!claimed && claimAssetsPolkadotJs !== null && (
              <Copyable
                label="The assets for claim_assets, for polkadot.js"
                text={JSON.stringify(claimAssetsPolkadotJs)}
              />
            )}
            {!claimed && claimerAccount && claimAssetsEncoded && <ClaimCall trap={eventId} signer={claimerAccount} />}
          </div>
        ),
      )}
    </>
  )
}
