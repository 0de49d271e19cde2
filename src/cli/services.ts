// Starts the services that run in the correlator's process. They fetch prices and send webhooks.
import type pg from 'pg'
import type { Services } from '../config'
import { storeLabels } from '../db/labels'
import { startFetching } from '../prices/fetcher'
import { log } from '../support/log'
import { registerEndpoints } from '../webhooks/endpoints'
import { readBacklogs } from '../webhooks/queue'
import { Sender } from '../webhooks/sender'

/**
 * If there is no config at all, the correlator keeps queueing events for the stored endpoints. So a forgotten flag
 * loses no event.
 */
export async function startServices(pool: pg.Pool, services: Services | undefined): Promise<void> {
  if (!services) {
    const hasWebhooks = (await readBacklogs(pool)).some(({ enabled }) => enabled)
    if (hasWebhooks) log.warn('Events are queued for webhooks, but none is sent. Pass --config.')
    return
  }
  const { prices, webhooks, labels } = services
  await storeLabels(pool, labels)
  await registerEndpoints(pool, webhooks)
  if (webhooks.length > 0) log.info(`Sending webhooks to ${webhooks.map(({ name }) => name).join(', ')}.`)
  for (const endpoint of webhooks) void new Sender(pool, endpoint).run()
  await startFetching(pool, prices)
}
