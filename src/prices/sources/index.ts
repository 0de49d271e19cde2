import type { PriceSource } from '../../config'
import { CoinGecko } from './coingecko'
import { DefiLlama } from './defillama'
import type { PriceService } from './service'

const CLIENTS = { defillama: DefiLlama, coingecko: CoinGecko }

export function serviceOf(source: PriceSource): PriceService {
  return new CLIENTS[source.name](source)
}
