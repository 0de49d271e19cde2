// A wallet's back end. It checks each webhook with the official library.
import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import { Webhook } from 'standardwebhooks'
import { atCleanUp } from './product.mjs'

export const secretOf = (fill) => `whsec_${Buffer.alloc(32, fill).toString('base64')}`

/** `answer` gives a status, and headers if it likes. `taken` has the events that got a 2xx. */
export async function receiver(secret = secretOf(1)) {
  const own = { secret, requests: [], taken: [], answer: () => [204] }
  const server = http.createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined)
    if (body === undefined) return
    const { headers } = request
    const event = { id: headers['webhook-id'], ...new Webhook(own.secret).verify(body, headers) }
    own.requests.push({ event, headers, body })
    const [status, extra] = await own.answer(event)
    // What a killed sender never heard the answer to may be lost here.
    if (status < 300 && !request.socket.destroyed) own.taken.push(event)
    response.writeHead(status, extra).end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  atCleanUp(() => server.close().closeAllConnections())
  own.url = `http://127.0.0.1:${server.address().port}/hooks/private-path`
  return own
}

/** What a receiver believes, if it keeps the highest revision of each transfer. */
export function beliefsOf(events) {
  const latest = new Map()
  for (const { data } of events) if (!(latest.get(data.id)?.revision > data.revision)) latest.set(data.id, data)
  return [...latest.values()].filter(({ status }) => status !== 'REMOVED').sort((a, b) => (a.id < b.id ? -1 : 1))
}

/** The API's transfers, with some of the fields of a webhook. */
export async function transfersAsSent(api) {
  const { transfers } = await api.query(`{ transfers { id status outcome isFinal fundsState
    movements(orderBy: index_ASC) { kind account amount asset { id } } } }`)
  return transfers
    .map((each) => ({ ...each, movements: each.movements.map((row) => ({ ...row, asset: row.asset.id })) }))
    .sort((a, b) => (a.id < b.id ? -1 : 1))
}
