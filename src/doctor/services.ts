// Checks that the config's price sources answer, and that its webhooks can be signed. No event is sent.
import { type Endpoint, loadServices, type PriceSource } from '../config'
import { serviceOf } from '../prices/sources'
import { messageOf, SetupError } from '../support/errors'
import { HOUR_MS } from '../support/time'
import { fact, failure, type Finding, type Section, warning } from './findings'

const TRIAL_COIN = 'polkadot'
const TRIAL_HOURS = 6

export async function examineServices(config: string): Promise<Section[]> {
  try {
    const { prices, webhooks } = loadServices(config)
    const sections = [
      { part: 'prices', findings: await Promise.all(prices.sources.map(examineSource)) },
      { part: 'webhooks', findings: webhooks.map(describeEndpoint) },
    ]
    return sections.filter(({ findings }) => findings.length > 0)
  } catch (error) {
    if (!(error instanceof SetupError)) throw error
    return [{ part: 'prices and webhooks', findings: [failure(error.message)] }]
  }
}

/** A failing price source does not delay indexing, so it is only a warning. */
async function examineSource(source: PriceSource): Promise<Finding> {
  const service = serviceOf(source)
  const to = Math.floor(Date.now() / HOUR_MS) * HOUR_MS
  const fix = 'Check its key and its url, or add another source.'
  try {
    const points = await service.points(TRIAL_COIN, { from: to - TRIAL_HOURS * HOUR_MS, to })
    if (points.length > 0) return fact(`${service.name} gives recent prices of DOT.`)
    return warning(`${service.name} answers, but with no price of DOT in the last ${TRIAL_HOURS} hours. ${fix}`)
  } catch (error) {
    return warning(`${service.name} fails: ${messageOf(error)}. ${fix}`)
  }
}

function describeEndpoint({ name }: Endpoint): Finding {
  return fact(`${name} has a URL and a secret in the right form. \`waybill webhooks test\` sends it an event.`)
}
