import { useLocation, useSearch } from 'wouter-preact'
import { attempt } from '../../src/support/errors'

export type Parameters = Record<string, string | null | undefined>

/** Returns a link to a page. An empty parameter is left out. */
export function hrefOf(path: string, parameters: Parameters): string {
  const search = new URLSearchParams(
    Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, value]] : [])),
  )
  return search.size > 0 ? `${path}?${search.toString()}` : path
}

/** Returns a link to the list of the transfers that match these filters. */
export const listOf = (filter: Parameters) => hrefOf('/', filter)

/** The router leaves escapes such as `%3A` in a part of a path, and chat programs add those to links. */
export const unescaped = (part: string) => attempt(() => decodeURIComponent(part)) ?? part

/** Filters live in the URL, so that a view can be shared, and the back button undoes a choice. */
export function useParameters() {
  const [path, navigate] = useLocation()
  const search = useSearch()
  // A cursor belongs to the filters that it was made with, so any change drops it.
  const hrefWith = (changes: Parameters) =>
    hrefOf(path, { ...Object.fromEntries(new URLSearchParams(location.search)), after: null, ...changes })
  return {
    get: (name: string) => (search ? new URLSearchParams(location.search).get(name) : null) ?? '',
    set: (changes: Parameters) => navigate(hrefWith(changes)),
    hrefWith,
  }
}
