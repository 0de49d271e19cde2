import { createClient } from 'graphql-ws'
import WebSocket from 'ws'
import { atCleanUp } from './product.mjs'

export const socketUrlOf = ({ url }) => `${url.replace('http', 'ws')}/graphql`

/** The stock client. It never reconnects, so a subscription that goes on is one that the server kept. */
export function clientOf(api) {
  const client = createClient({ url: socketUrlOf(api), webSocketImpl: WebSocket, retryAttempts: 0 })
  atCleanUp(() => client.terminate())
  return client
}

/** `pushes` fills as they come; `next` resolves to each in turn. */
export function subscribe(api, query, variables, client = clientOf(api)) {
  const pushes = []
  let read = 0
  let wake = () => {}
  const add = (push) => {
    pushes.push(push)
    wake()
  }
  const stop = client.subscribe({ query, variables }, { next: add, error: (errors) => add({ errors }), complete() {} })
  async function next() {
    while (pushes.length <= read) await new Promise((resolve) => (wake = resolve))
    return pushes[read++]
  }
  return { pushes, next, stop, last: () => pushes.at(-1)?.data }
}
