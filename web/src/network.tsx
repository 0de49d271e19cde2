// What every page needs to know: the chains' names and address forms, the assets, and whether any of it is real.
import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { graphql, type ResultOf } from './api/graphql'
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

const SUBSCAN = new Map(
  Object.entries({
    'polkadot:0': 'polkadot',
    'polkadot:1000': 'assethub-polkadot',
    'polkadot:1001': 'collectives-polkadot',
    'polkadot:1002': 'bridgehub-polkadot',
    'polkadot:1004': 'people-polkadot',
    'polkadot:1005': 'coretime-polkadot',
    'polkadot:2000': 'acala',
    'polkadot:2004': 'moonbeam',
    'polkadot:2006': 'astar',
    'polkadot:2030': 'bifrost',
    'polkadot:2034': 'hydration',
    'kusama:0': 'kusama',
    'kusama:1000': 'assethub-kusama',
    'kusama:1002': 'bridgehub-kusama',
  }),
)

export function useNetwork() {
  const { chains = [], isSimulated } = useContext(Context) ?? {}
  const chainOf = (id: string | undefined) => chains.find((chain) => chain.id === id)
  return {
    chains,
    isSimulated,
    chainOf,
    nameOf: (id: string | null | undefined) => (id ? (chainOf(id)?.name ?? id) : 'Unknown chain'),
    /** No block explorer knows the sample network's blocks. */
    explorerOf(chain: string | undefined): string | undefined {
      if (isSimulated !== false) return undefined
      if (chain === 'ethereum:1') return 'https://etherscan.io'
      return chain && SUBSCAN.has(chain) ? `https://${SUBSCAN.get(chain)}.subscan.io` : undefined
    },
  }
}
