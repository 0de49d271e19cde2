// Links hops into journeys. A hop's children are the messages that were sent while it ran.
import type { OriginCall } from '../../observations'
import { bridgeHubOf, type ChainId, isEthereum, networkOf, transportBetween } from '../../xcm/chain'
import { type Forward, forwardsOf, instructionsOf, recipientsOf } from '../../xcm/instructions'
import { bridgedOriginOf, isAdaptor } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import { type Hop, programOf } from '../matching/hops'

export type HopLink = 'CALL' | 'EXECUTION' | 'TOPIC'

/** A way in which a hop may be one end of a gap. `to` is the chain after the gap, and the two ends must share a key. */
export type GapEnd =
  | { role: 'before gap'; to: ChainId; keys: string[]; deadline: number; isWithinNetwork: boolean }
  | { role: 'after gap'; to: ChainId; keys: string[] }

/** A hop with links to its parent and its children. */
export interface LinkedHop extends Hop {
  parent?: LinkedHop
  link?: HopLink
  /**
   * Set if the hop was linked across a gap. It lists the nested forwards of the parent's program that lead to this hop.
   */
  skipped?: Forward[]
  gapEnds: GapEnd[]
  /** True if the hop has too many lookalikes to be linked across a gap. */
  isCrowded?: boolean
  children: LinkedHop[]
}

export interface Journey {
  root: LinkedHop
  /** The root comes first, then the other messages of its call, and then the messages that each execution sent. */
  hops: LinkedHop[]
  /** Null if the origin's block is not indexed. */
  originCall: OriginCall | null
}

export function attach(child: LinkedHop, parent: LinkedHop, link: HopLink): void {
  child.parent = parent
  child.link = link
  parent.children.push(child)
}

/** Links each hop to its parent, which is the call or the execution that the same block shows as its cause. */
export function linkHops(unlinked: Hop[]): LinkedHop[] {
  const hops = unlinked.map((hop): LinkedHop => ({ ...hop, gapEnds: [], children: [] }))
  const byId = new Map<string, LinkedHop>()
  for (const hop of hops) {
    if (hop.sent) byId.set(hop.sent.id, hop)
    if (hop.execution) byId.set(hop.execution.id, hop)
  }
  for (const hop of hops) {
    const parent = byId.get(hop.sent?.leader ?? '')
    if (parent) attach(hop, parent, 'CALL')
  }
  for (const hop of hops.filter(({ parent }) => !parent)) {
    const parent = byId.get(hop.sent?.parent ?? '')
    if (parent) attach(hop, parent, 'EXECUTION')
  }
  for (const hop of hops) inheritPrograms(hop)
  for (const hop of hops) takeProgramOfHub(hop)
  for (const hop of hops) nameNextChains(hop)
  return hops
}

/**
 * A send's own block may not name the destination. The program that sent it does, if its forwards match the sends one
 * to one.
 */
function nameNextChains(hop: LinkedHop): void {
  const program = programOf(hop) ?? []
  const local = hop.sent?.local?.program
  if (local) nameInOrder([hop, ...hop.children.filter(({ link }) => link === 'CALL')], forwardsOf(local))
  const isByInstructions = hop.execution?.outcome === 'complete' && instructionsOf(program, 'transact').length === 0
  if (isByInstructions) nameInOrder(childrenOf(hop), forwardsOf(program))
}

function nameInOrder(messages: LinkedHop[], forwards: Forward[]): void {
  if (messages.length !== forwards.length) return
  for (const [index, message] of messages.entries()) {
    const { chain, transport } = message.first
    const target = forwards[index]?.to
    const next = target && networkOf(target) !== networkOf(chain) ? bridgeHubOf(networkOf(chain)) : target
    if (next && transportBetween(chain, next) === transport) message.to ??= next
  }
}

/** A bridge's events have no message body. The program that crossed is the one that the parent message exported. */
function inheritPrograms(hop: LinkedHop): void {
  const crossings = hop.children.filter(({ first }) => first.transport === 'BRIDGE')
  const exports = instructionsOf(programOf(hop) ?? [], 'export')
  if (crossings.length !== exports.length) return
  for (const [index, crossing] of crossings.entries()) crossing.exported = exports[index]
}

/**
 * The program that is built from the gateway's log is only a prediction. The message that Bridge Hub really sent
 * replaces it.
 */
function takeProgramOfHub(hop: LinkedHop): void {
  const [next] = childrenOf(hop)
  const program = next && programOf(next)
  if (hop.sent && hop.exported && isEthereum(hop.sent.chain) && program) hop.exported = { ...hop.exported, program }
}

/**
 * Returns the hop that has a message's body. For a message from a bridge, that is the send by which the bridge hub
 * passes it on.
 */
export function carrierOf(hop: LinkedHop): LinkedHop {
  return (hop.first.transport === 'BRIDGE' && childrenOf(hop)[0]) || hop
}

/** Returns the earliest chain that is known. A bridge hub's message names the chain that it came from. */
export function originOf({ root }: Journey): ChainId {
  const carrier = root.sent?.transport === 'BRIDGE' ? undefined : carrierOf(root)
  const isOfHub = carrier?.from && carrier.from === bridgeHubOf(networkOf(carrier.from))
  return (isOfHub && bridgedOriginOf(programOf(carrier) ?? [])) || (root.from ?? root.first.chain)
}

/**
 * Returns the sender of the origin's call. For a message from Ethereum, the relayer's proof may name the sender
 * instead.
 */
export function senderOf({ root, originCall }: Journey): Hex | null {
  return originCall?.sender ?? root.execution?.provenSend?.sender ?? null
}

export function journeysOf(all: LinkedHop[]): Journey[] {
  return all
    .filter(({ parent }) => !parent)
    .map((root) => {
      const hops = [root]
      for (const { children } of hops) hops.push(...children)
      return { root, hops, originCall: root.sent?.order ?? null }
    })
}

/** Returns the messages that the origin's call sent. */
export function callMessagesOf({ root }: Journey): LinkedHop[] {
  return [root, ...root.children.filter(({ link }) => link === 'CALL')]
}

/** Returns the messages that the hop's own execution sent. */
export function childrenOf({ children }: LinkedHop): LinkedHop[] {
  return children.filter(({ link }) => link === 'EXECUTION')
}

/**
 * Returns the instructions by which the hop should send further messages. A bridge hub passes an imported message on
 * unchanged.
 */
export function expectedForwardsOf(hop: LinkedHop): Forward[] {
  if (hop.first.transport !== 'BRIDGE') return forwardsOf(programOf(hop) ?? [])
  return hop.exported && hop.exported.to !== hop.to ? [hop.exported] : []
}

/** Returns the expected forwards for which no later hop was seen. Each child accounts for at most one forward. */
export function unseenForwardsOf(hop: LinkedHop): Forward[] {
  const unmatched = new Set(childrenOf(hop))
  const acrossGaps = hop.children.map((child) => child.skipped?.[0])
  const unseen: Forward[] = []
  for (const forward of expectedForwardsOf(hop)) {
    const candidates = [...unmatched]
    const child =
      candidates.find((each) => each.to === forward.to || isOnTheWay(each, forward.to)) ??
      candidates.find(({ to }) => to === null)
    if (child) unmatched.delete(child)
    else if (!acrossGaps.includes(forward)) unseen.push(forward)
  }
  return unseen
}

/** A message for another network goes first to this network's bridge hub, and then to the other network's. */
function isOnTheWay({ from, to }: LinkedHop, target: ChainId | null): boolean {
  if (!from || !target || networkOf(from) === networkOf(target)) return false
  return [from, target].some((chain) => to === bridgeHubOf(networkOf(chain)))
}

/** Whether the hop should have sent a further message that was not seen. */
export function hasUnseenForward(hop: LinkedHop): boolean {
  const { execution, children } = hop
  if (execution && isEthereum(execution.chain)) return paysAdaptor(hop)
  const isImport = execution?.transport === 'BRIDGE' && execution.crossing !== null
  if ((execution?.exported || isImport) && children.every(({ link }) => link === 'CALL')) return true
  return unseenForwardsOf(hop).length > 0 || children.some(({ skipped }) => skipsForwards(skipped ?? [], hop))
}

function paysAdaptor(hop: LinkedHop): boolean {
  return recipientsOf(programOf(hop) ?? []).some(({ account }) => isAdaptor(account, hop.to))
}

/** Whether a chain inside a gap should have sent more messages than those that were found beyond the gap. */
function skipsForwards(skipped: Forward[], { children }: LinkedHop): boolean {
  const found = children.flatMap((child) => child.skipped ?? [])
  return skipped.slice(0, -1).some(({ program }) => forwardsOf(program).some((forward) => !found.includes(forward)))
}
