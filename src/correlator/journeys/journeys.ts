// Strings legs together: a leg's children are the messages sent while it ran.
import type { Order } from '../../observations'
import { bridgeHubOf, type ChainId, networkOf } from '../../xcm/chain'
import { type Itinerary, itineraryOf, type Onward, onwardOf, stepsOf } from '../../xcm/itinerary'
import { type Leg, programOf } from '../matching/hops'

export type HopLink = 'CALL' | 'EXECUTION' | 'TOPIC'

/** A leg, and those that follow from it. */
export interface Branch extends Leg {
  parent?: Branch
  link?: HopLink
  /** Across a gap: the steps of the parent's program, one inside the other, that lead here. */
  skipped?: Onward[]
  children: Branch[]
}

export interface Journey {
  root: Branch
  /** The root, the other messages of its call, and then what each set off. */
  legs: Branch[]
  order: Order | null
}

export function attach(child: Branch, parent: Branch, link: HopLink): void {
  Object.assign(child, { parent, link })
  parent.children.push(child)
}

/** Ties each leg to the one that the same block shows as its cause. */
export function branchesOf(legs: Leg[]): Branch[] {
  const branches = legs.map((leg): Branch => ({ ...leg, children: [] }))
  const byId = new Map(branches.flatMap((leg) => [leg.sent, leg.run].flatMap((side) => (side ? [[side.id, leg]] : []))))
  for (const leg of branches) {
    const parent = byId.get(leg.sent?.leader ?? '')
    if (parent) attach(leg, parent, 'CALL')
  }
  for (const leg of branches.filter(({ parent }) => !parent)) {
    const parent = byId.get(leg.sent?.parent ?? '')
    if (parent) attach(leg, parent, 'EXECUTION')
  }
  for (const leg of branches) inheritPrograms(leg)
  return branches
}

/** A bridge's events have no body. What crossed is what the message before it exported. */
function inheritPrograms(leg: Branch): void {
  const crossings = leg.children.filter(({ first }) => first.transport === 'BRIDGE')
  const exports = stepsOf(programOf(leg) ?? [], 'export')
  if (crossings.length !== exports.length) return
  for (const [index, crossing] of crossings.entries()) crossing.exported = exports[index]
}

export function journeysOf(branches: Branch[]): Journey[] {
  return branches
    .filter(({ parent }) => !parent)
    .map((root) => {
      const legs = [root]
      for (const { children } of legs) legs.push(...children)
      return { root, legs, order: root.sent?.order ?? null }
    })
}

/** The messages that the leg's own execution sent. */
export function childrenOf({ children }: Branch): Branch[] {
  return children.filter(({ link }) => link === 'EXECUTION')
}

/** What the leg's program sends on. A bridge hub passes an imported message on as it is. */
export function dutiesOf(leg: Branch): Onward[] {
  if (leg.first.transport !== 'BRIDGE') return onwardOf(programOf(leg) ?? [])
  return leg.exported && leg.exported.to !== leg.to ? [leg.exported] : []
}

/** The duties that no later leg accounts for. */
export function unmetDutiesOf(leg: Branch): Onward[] {
  const free = childrenOf(leg)
  const skipped = leg.children.map((child) => child.skipped?.[0])
  return dutiesOf(leg).filter((step) => {
    const heads = (child: Branch) => child.to === step.to || isOnTheWay(child, step.to)
    const index = [heads, ({ to }: Branch) => to === null].map((fits) => free.findIndex(fits)).find((at) => at >= 0)
    if (index !== undefined) free.splice(index, 1)
    return index === undefined && !skipped.includes(step)
  })
}

/** A message for another network goes to this network's bridge hub, then to that one's. */
function isOnTheWay({ from, to }: Branch, target: ChainId | null): boolean {
  if (!from || !target || networkOf(from) === networkOf(target)) return false
  return [from, target].some((chain) => to === bridgeHubOf(networkOf(chain)))
}

/** Whether the leg passes something on that no later leg accounts for. */
export function losesTrail(leg: Branch): boolean {
  const { run, children } = leg
  const isImport = run?.transport === 'BRIDGE' && run.crossing !== null
  if ((run?.exported || isImport) && children.every(({ link }) => link === 'CALL')) return true
  return unmetDutiesOf(leg).length > 0 || children.some(({ skipped }) => skipsBranches(skipped ?? [], leg))
}

/** An unseen chain may have sent more messages than those that were found. */
function skipsBranches(skipped: Onward[], { children }: Branch): boolean {
  const found = children.flatMap((child) => child.skipped ?? [])
  return skipped.slice(0, -1).some(({ program }) => onwardOf(program).some((step) => !found.includes(step)))
}

/** The caller's word comes first, then the first message's, then that of any later one. */
export function itineraryOfJourney({ legs, order }: Journey): Itinerary {
  const leg = legs.find((candidate) => programOf(candidate))
  const program = leg && programOf(leg)
  const written = leg && program ? itineraryOf(program, leg.exported?.to ?? leg.to) : undefined
  const last = legs.at(-1)
  const destination = order?.destination ?? written?.destination ?? (last && !isPassedOn(last) ? last.to : null)
  const beneficiary = order?.beneficiary ?? (written?.destination === destination ? written.beneficiary : null)
  return { destination, beneficiary }
}

/** A bridge hub is a stop, never the end. */
function isPassedOn({ first, to, run }: Branch): boolean {
  return run?.exported === true || (first.transport === 'BRIDGE' && to !== null && to === bridgeHubOf(networkOf(to)))
}
