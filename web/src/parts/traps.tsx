import { Link } from 'wouter-preact'
import type { Trap } from '../api/fragments'
import { inUtc } from '../format'
import { Facts } from './frame'
import { Account, Amount, ChainName, Copyable, Provenance } from './values'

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
          claimAssets,
          claimAssetsEncoded,
          transfer,
        }) => (
          <div class="entry" key={eventId}>
            <Facts
              facts={{
                Trapped: traps
                  .filter((trap) => trap.eventId === eventId)
                  .map(({ id, amount, asset }) => (
                    <div key={id}>
                      <Amount amount={amount} asset={asset} isExact /> <Provenance asset={asset.id} />
                    </div>
                  )),
                On: <ChainName id={chain.id} />,
                Claimed: claimed && (claimedAt ? inUtc(claimedAt) : 'Yes'),
                'Who may claim':
                  !claimed &&
                  (claimerAccount ? (
                    <Account account={claimerAccount} chain={chain.id} isWhole />
                  ) : (
                    <>
                      Only a message from <span class="code">{claimer ?? 'its origin'}</span>
                    </>
                  )),
                Transfer: isLinked && transfer && <Link href={`/transfer/${transfer.id}`}>{transfer.id}</Link>,
              }}
            />
            {!claimed && claimAssetsEncoded && (
              <Copyable label="The assets for claim_assets, as SCALE" text={claimAssetsEncoded} />
            )}
            {!claimed && <Copyable label="The assets for claim_assets, as JSON" text={JSON.stringify(claimAssets)} />}
          </div>
        ),
      )}
    </>
  )
}
