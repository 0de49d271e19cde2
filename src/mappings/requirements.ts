// Lists what the mappings need from a runtime. A mapping treats a missing item as absent and reports nothing, so this
// file must report it.
import type { ItemKind, RuntimeShape } from '../scale/shape'
import { type ChainId, isRelay } from '../xcm/chain'

/** An item and its fields. In a field, `|` separates the names that different runtimes use for it. */
interface Item {
  kind: ItemKind
  name: string
  fields: string[]
}

interface Requirement {
  /** The requirement is met if the runtime has all items of any one form. */
  forms: Item[][]
  /** What Waybill misses if the requirement is not met. */
  loss: string
}

const itemOf =
  (kind: ItemKind) =>
  (name: string, ...fields: string[]): Item => ({ kind, name, fields })
const storage = itemOf('storage')
const call = itemOf('call')
const event = itemOf('event')
const anyOf = (loss: string, ...items: Item[]): Requirement => ({ loss, forms: items.map((item) => [item]) })

const LOSES_TIME = 'its transfers have no time'
const LOSES_FAILURES = 'transfers that fail at their origin are missed'
const LOSES_SENDS = 'messages that it sends may be missed, or be left apart from their transfers'
const LOSES_ARRIVALS = 'what the messages that it receives hold is unknown'
const LOSES_OUTCOMES = 'messages that it runs may be missed, and their transfers never end'
const LOSES_TRAPS = 'trapped assets are missed'
const LOSES_CREDITS = 'amounts received may be unknown'
const LOSES_DEBITS = 'whose funds a transfer took may be unknown'
const LOSES_SWAPS = 'what a swap sold and bought may be unknown'
const LOSES_FEES = 'fees may be missed'
const LOSES_PROXIES = 'proxies may be missed'
const LOSES_CROSSINGS = 'messages over its bridges may be missed'

const EVERY_CHAIN = [
  anyOf('nothing in its blocks is seen', storage('System.Events', 'event')),
  anyOf(LOSES_TIME, storage('Timestamp.Now'), call('Timestamp.set', 'now')),
  anyOf(LOSES_FAILURES, event('System.ExtrinsicFailed')),
]

const CANDIDATE = 'data.backedCandidates.candidate'

const RELAY: Requirement[] = [
  {
    loss: LOSES_SENDS,
    forms: [
      [storage('Dmp.DownwardMessageQueues', 'sentAt', 'msg')],
      [
        storage('Dmp.DownwardMessageQueueMeta', 'firstFull', 'firstFree'),
        storage('Dmp.DownwardMessageQueuePages', 'sentAt', 'msg'),
      ],
    ],
  },
  anyOf(
    LOSES_ARRIVALS,
    call('ParaInherent.enter', `${CANDIDATE}.descriptor.paraId`, `${CANDIDATE}.commitments.upwardMessages`),
  ),
  anyOf(
    LOSES_OUTCOMES,
    event('MessageQueue.Processed', 'origin.Ump.Para'),
    event('Ump.ExecutedUpward'),
    event('ParasUmp.ExecutedUpward'),
  ),
]

const DOWNWARD = (part: string) =>
  `inboundMessagesData.downwardMessages.fullMessages.${part}|data.downwardMessages.${part}`
const HORIZONTAL = (part: string) =>
  `inboundMessagesData.horizontalMessages.fullMessages.1.${part}|data.horizontalMessages.1.${part}`

const PARACHAIN = [
  anyOf(LOSES_SENDS, storage('ParachainSystem.UpwardMessages')),
  anyOf(LOSES_SENDS, storage('ParachainSystem.HrmpOutboundMessages', 'recipient', 'data')),
  anyOf(
    LOSES_ARRIVALS,
    call(
      'ParachainSystem.set_validation_data',
      'data.validationData.relayParentNumber',
      ...['sentAt', 'msg'].map(DOWNWARD),
      ...['sentAt', 'data'].map(HORIZONTAL),
    ),
  ),
]

const PARACHAIN_WITH_XCM = [
  anyOf(LOSES_SENDS, event('XcmpQueue.XcmpMessageSent')),
  anyOf(LOSES_OUTCOMES, event('MessageQueue.Processed', 'origin.Sibling'), event('XcmpQueue.Success')),
  anyOf(
    LOSES_OUTCOMES,
    event('MessageQueue.Processed', 'origin.Parent'),
    event('DmpQueue.ExecutedDownward'),
    event('CumulusXcm.ExecutedDownward'),
  ),
]

const xcmEvent = (loss: string, name: string) => anyOf(loss, event(`PolkadotXcm.${name}`), event(`XcmPallet.${name}`))

const WITH_XCM = [
  xcmEvent(LOSES_SENDS, 'Sent'),
  xcmEvent(LOSES_SENDS, 'Attempted'),
  xcmEvent(LOSES_TRAPS, 'AssetsTrapped'),
]

/** If a chain has a pallet of this name, the pallet must have these events, each under any of its names. */
const PALLET_EVENTS: { pallet: RegExp; loss: string; events: string[] }[] = [
  { pallet: /^MessageQueue$/, loss: LOSES_OUTCOMES, events: ['Processed', 'ProcessingFailed', 'OverweightEnqueued'] },
  { pallet: /^Balances$/, loss: LOSES_CREDITS, events: ['Deposit|Minted', 'Transfer'] },
  { pallet: /^(Foreign|Pool)?Assets$/, loss: LOSES_CREDITS, events: ['Issued|Deposited', 'Transferred'] },
  { pallet: /^XTokens$/, loss: LOSES_SENDS, events: ['TransferredAssets|TransferredMultiAssets'] },
  { pallet: /^Proxy$/, loss: LOSES_PROXIES, events: ['ProxyExecuted'] },
  { pallet: /^Bridge\w+Messages$/, loss: LOSES_CROSSINGS, events: ['MessageAccepted', 'MessagesReceived'] },
  { pallet: /^EthereumInboundQueue(V2)?$/, loss: LOSES_CROSSINGS, events: ['MessageReceived'] },
  { pallet: /^EthereumOutboundQueue(V2)?$/, loss: LOSES_CROSSINGS, events: ['MessageQueued', 'MessageAccepted'] },
  { pallet: /^EthereumOutboundQueueV2$/, loss: LOSES_CROSSINGS, events: ['MessageDelivered'] },
]

const XCM = '(PolkadotXcm|XcmPallet)'
const TOKENS = '(\\w*Assets|Tokens|Currencies)'

/**
 * Each entry has a pattern for an event's whole name, and the arguments that Waybill reads from it, by name or by
 * position.
 */
const EVENT_FIELDS: [name: string, loss: string, ...fields: string[]][] = [
  ['System.ExtrinsicFailed', LOSES_FAILURES, 'dispatchError|0'],
  ['MessageQueue.Processed', LOSES_OUTCOMES, 'id|hash', 'origin', 'success'],
  ['MessageQueue.ProcessingFailed', LOSES_OUTCOMES, 'id|hash', 'origin', 'error'],
  ['MessageQueue.OverweightEnqueued', LOSES_OUTCOMES, 'id|hash', 'origin'],
  ['XcmpQueue.(Success|Fail)', LOSES_OUTCOMES, 'messageHash|messageId|0'],
  ['(DmpQueue|CumulusXcm|Ump).Executed\\w+ward', LOSES_OUTCOMES, 'messageHash|messageId|0', 'outcome|1'],
  ['XcmpQueue.XcmpMessageSent|ParachainSystem.UpwardMessageSent', LOSES_SENDS, 'messageHash|0'],
  [`${XCM}.Sent`, LOSES_SENDS, 'origin|0', 'destination|1', 'message|2'],
  [`${XCM}.Attempted`, LOSES_SENDS, 'outcome|0'],
  [`${XCM}.Assets(Trapped|Claimed)`, LOSES_TRAPS, 'hash|0', 'origin|1', 'assets|2'],
  [`${XCM}.FeesPaid`, LOSES_FEES, 'fees|1'],
  ['XTokens.Transferred(Multi)?Assets', LOSES_SENDS, 'sender|0', 'assets|1', 'dest|3'],
  ['\\w+.(TransactionFeePaid|AssetTxFeePaid|PGASFeePaid)', LOSES_FEES, 'actualFee'],
  ['Balances.(Deposit|Minted)', LOSES_CREDITS, 'who|0', 'amount|1'],
  ['Balances.Transfer', LOSES_CREDITS, 'to|1', 'amount|2'],
  [
    `${TOKENS}.Deposited|\\w*Assets.Issued`,
    LOSES_CREDITS,
    'assetId|currencyId|0',
    'who|owner|1',
    'amount|totalSupply|2',
  ],
  [`${TOKENS}.Transfer(red)?`, LOSES_CREDITS, 'assetId|currencyId|0', 'to|2', 'amount|3'],
  ['Balances.(Withdraw|Burned)', LOSES_DEBITS, 'who|0', 'amount|1'],
  [`${TOKENS}.Withdrawn|\\w*Assets.Burned`, LOSES_DEBITS, 'assetId|currencyId|0', 'who|owner|1', 'amount|balance|2'],
  ['AssetConversion.Swap(Credit)?Executed', LOSES_SWAPS, 'amountIn', 'amountOut', 'path'],
  ['Router.(Executed|RouteExecuted)', LOSES_SWAPS, 'assetIn', 'assetOut', 'amountIn', 'amountOut'],
  ['Proxy.ProxyExecuted', LOSES_PROXIES, 'result|0'],
  ['Proxy.Proxy(Added|Removed)', LOSES_PROXIES, 'delegator|0', 'delegatee|1', 'proxyType|2'],
  ['Bridge\\w+Messages.MessageAccepted', LOSES_CROSSINGS, 'laneId|0', 'nonce|1'],
  ['Bridge\\w+Messages.MessagesReceived', LOSES_CROSSINGS, '0.lane', '0.receiveResults'],
  ['EthereumInboundQueue(V2)?.MessageReceived', LOSES_CROSSINGS, 'nonce', 'messageId'],
  ['EthereumOutboundQueue(V2)?.MessageQueued', LOSES_CROSSINGS, 'id|message.id'],
  ['EthereumOutboundQueue(V2)?.MessageAccepted', LOSES_CROSSINGS, 'id', 'nonce'],
  ['EthereumOutboundQueueV2.MessageDelivered', LOSES_CROSSINGS, 'nonce'],
]

/** Lists what the runtime lacks, and what Waybill misses as a result. Each item is a sentence without its subject. */
export function missingItemsOf(shape: RuntimeShape, chain: ChainId): string[] {
  const gaps = requirementsOf(shape, chain).flatMap(({ forms, loss }) => {
    const lack = lackIn(shape, forms)
    return lack ? [`has no ${lack}, so ${loss}`] : []
  })
  if (usesXcm(shape) && !shape.hasXcmType) gaps.push('has no type VersionedXcm, so no message can be read')
  return [...new Set(gaps)]
}

/** A chain's earliest runtimes had no XCM, and so no transfer to miss. */
function usesXcm(shape: RuntimeShape): boolean {
  return ['XcmPallet', 'PolkadotXcm', 'XcmpQueue', 'MessageQueue'].some((name) => shape.hasPallet(name))
}

function requirementsOf(shape: RuntimeShape, chain: ChainId): Requirement[] {
  const ofQueues = isRelay(chain) ? RELAY : PARACHAIN_WITH_XCM
  return [
    ...EVERY_CHAIN,
    ...(isRelay(chain) ? [] : PARACHAIN),
    ...(usesXcm(shape) ? [...ofQueues, ...WITH_XCM, ...ofPallets(shape, chain), ...ofEvents(shape)] : []),
  ]
}

function ofPallets(shape: RuntimeShape, chain: ChainId): Requirement[] {
  // Bridges are followed from hub to hub, so the pallets of a relay's own bridge are not read.
  const isRead = (pallet: string) => !(isRelay(chain) && pallet.startsWith('Bridge'))
  const pallets = new Set(shape.eventNames.map((name) => name.slice(0, name.indexOf('.'))).filter(isRead))
  const ofEach = [...pallets].flatMap((pallet) =>
    PALLET_EVENTS.filter((row) => row.pallet.test(pallet)).flatMap(({ loss, events }) =>
      events.map((names) => anyOf(loss, ...names.split('|').map((name) => event(`${pallet}.${name}`)))),
    ),
  )
  return pallets.has('Proxy') ? [...ofEach, anyOf(LOSES_PROXIES, storage('Proxy.Proxies'))] : ofEach
}

function ofEvents({ eventNames }: RuntimeShape): Requirement[] {
  return EVENT_FIELDS.flatMap(([pattern, loss, ...fields]) => {
    const whole = new RegExp(`^(${pattern.replaceAll('.', '\\.')})$`)
    return eventNames.filter((name) => whole.test(name)).map((name) => anyOf(loss, event(name, ...fields)))
  })
}

/**
 * Returns nothing if the runtime has one complete form. Otherwise returns the missing fields of the first form that the
 * runtime has, or else the items of all forms.
 */
function lackIn(shape: RuntimeShape, forms: Item[][]): string | undefined {
  const present = forms.filter((form) => form.every(({ kind, name }) => shape.hasItem(kind, name)))
  if (present.length === 0) {
    const names = forms.map((form) => form.map(({ name }) => name).join(' with '))
    return `${forms[0]?.[0]?.kind} ${names.join(' or ')}`
  }
  const lacks = present.map((form) => form.flatMap((item) => missingFieldsOf(shape, item)))
  return lacks.some((missing) => missing.length === 0) ? undefined : `field ${lacks[0]?.join(' or ')}`
}

function missingFieldsOf(shape: RuntimeShape, { kind, name, fields }: Item): string[] {
  const missing = fields.filter((paths) => !paths.split('|').some((path) => shape.hasField(kind, name, path)))
  return missing.map((paths) => `${paths.split('|')[0]} in ${name}`)
}
