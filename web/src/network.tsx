// What every page needs to know: the chains' names and address forms, the assets, and whether any of it is real.
import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { subscanSiteOf } from '../../src/xcm/known-chains'
import { graphql, type ResultOf } from 'waybill-client'
import { useQuery } from './api/use-query'

const NETWORK = graphql(`
  query Network {
    isSimulated
    chains(orderBy: [id_ASC], limit: 2000) {
      id
      name
      ss58Prefix
    }
  }
`)

const Context = createContext<ResultOf<typeof NETWORK> | undefined>(undefined)

export function NetworkProvider({ children }: { children: ComponentChildren }) {
  return <Context.Provider value={useQuery(NETWORK, {}, { everyMs: 15_000 }).data}>{children}</Context.Provider>
}

export function useNetwork() {
  const { chains = [], isSimulated } = useContext(Context) ?? {}
  const chainOf = (id: string | undefined) => chains.find((chain) => chain.id === id)
  return {
    chains,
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
