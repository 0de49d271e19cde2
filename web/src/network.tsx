// What every page needs to know: the chains' names and address forms, how far each chain is indexed, whether the API
// answers, and whether the data is real.
import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { createClient, graphql, type ResultOf } from 'waybill-client'
import { subscanSiteOf } from '../../src/xcm/known-chains'
import { Outage, useQuery } from './api/use-query'

const NETWORK = graphql(`
  query Network {
    isSimulated
    chains(orderBy: [id_ASC], limit: 2000) {
      id
      name
      ss58Prefix
    }
    chainStatus {
      chain
      time
      isAtHead
      isFailing
    }
  }
`)

/** This query is also the explorer's check that the API answers, so it is repeated often and gives up early. */
const CHECK = { everyMs: 4000, through: createClient(location.origin, { timeoutMs: 6000 }) }

const Context = createContext<ResultOf<typeof NETWORK> | undefined>(undefined)

export function NetworkProvider({ children }: { children: ComponentChildren }) {
  const { data, error } = useQuery(NETWORK, {}, CHECK)
  return (
    <Context.Provider value={data}>
      <Outage.Provider value={error !== undefined}>{children}</Outage.Provider>
    </Context.Provider>
  )
}

export function useNetwork() {
  const { chains = [], chainStatus, isSimulated } = useContext(Context) ?? {}
  const chainOf = (id: string | undefined) => chains.find((chain) => chain.id === id)
  return {
    chains,
    /** Undefined until the API has answered. */
    indexes: chainStatus,
    isOutage: useContext(Outage),
    isSimulated,
    chainOf,
    nameOf: (id: string | null | undefined) => (id ? (chainOf(id)?.name ?? id) : 'Unknown chain'),
    /** No block explorer knows the sample network's blocks. */
    explorerOf: (chain: string | undefined): string | undefined => {
      if (isSimulated !== false) return undefined
      if (chain === 'ethereum:1') return 'https://etherscan.io'
      const site = chain && subscanSiteOf(chain)
      return site ? `https://${site}.subscan.io` : undefined
    },
  }
}
