// Returns to the same place in a page after Back, Forward or a reload. The browser can't do that alone, because the
// page is still short until its data arrives.
import { attempt } from '../../src/support/errors'

const INTERRUPTIONS = ['wheel', 'touchstart', 'keydown', 'pointerdown', 'pushState']

const pageOf = () => `${location.pathname} ${new URLSearchParams(location.search).get('after')}`
const remember = () => attempt(() => sessionStorage.setItem(location.href, String(scrollY)))

export function keepScrollPositions(): void {
  /** The position to return to, until the page has become long enough for it. */
  let wanted: number | undefined
  function restore() {
    if (wanted !== undefined) scrollTo(0, wanted)
  }
  function recall() {
    // A browser that blocks storage throws, and the page then simply starts at its top.
    wanted = Number(attempt(() => sessionStorage.getItem(location.href)) ?? 0)
    restore()
  }

  history.scrollRestoration = 'manual'
  new ResizeObserver(restore).observe(document.body)
  addEventListener('popstate', () => location.hash || recall())
  for (const type of INTERRUPTIONS) addEventListener(type, () => (wanted = undefined))
  addEventListener('scroll', () => {
    const isClamped = wanted !== undefined && scrollY + innerHeight >= document.documentElement.scrollHeight - 1
    if (isClamped || scrollY === wanted) return
    wanted = undefined
    remember()
  })
  // The router sends this event for each link that is followed. A new page starts at its top, but a new filter doesn't.
  let page = pageOf()
  addEventListener('popstate', () => (page = pageOf()))
  addEventListener('pushState', () => {
    if (page !== pageOf()) scrollTo(0, 0)
    page = pageOf()
    remember()
  })
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  if (navigation?.type !== 'navigate') recall()
}
