// The two screens of a wallet that need Waybill. In your own program, import from 'waybill-client'.
import { formatAmount } from '../../client/dist/index.js'

/** Anyone can choose a symbol, so a real wallet should take it from its own list, by the asset's id. */
function amountText(amount, { id, symbol, decimals }) {
  return decimals === null ? `${amount} units of ${id}` : `${formatAmount(amount, decimals)} ${symbol}`
}

function progressText({ outcome, isFinal, assets }) {
  const received = assets.filter(({ amountReceived }) => amountReceived !== null)
  const amounts = received.map(({ amountReceived, asset }) => amountText(amountReceived, asset))
  return `  ${[outcome, ...amounts, isFinal ? '(final)' : '(not final yet)'].join(' ')}`
}

/** Shows each step of the transfers that a transaction sent, and returns once all of them are final. */
export async function showProgress(client, transactionHash) {
  const onConnection = (state) => state === 'disconnected' && console.log('  Offline. What you see may be old.')
  let shown
  for await (const transfers of client.watch(transactionHash, { onConnection })) {
    const text = transfers.map(progressText).join('\n') || '  Waiting for the transaction to be indexed.'
    if (text !== shown) console.log(text)
    shown = text
  }
}

/** Shows how the latest transfers changed the account's own balance. */
export async function showHistory(client, address, rows = 20) {
  for await (const { transfer, movements } of client.history(address, { pageSize: rows })) {
    const changes = movements.map(
      ({ kind, amount, asset }) => (kind === 'DEBITED' ? '-' : '+') + amountText(amount, asset),
    )
    console.log(`  ${transfer.seenAt}  ${transfer.outcome}  ${changes.join(', ') || 'No change'}`)
    if (--rows === 0) return
  }
}
