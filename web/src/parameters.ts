import { useLocation, useSearch } from 'wouter-preact'

/** Filters live in the URL, so that a view can be shared, and the back button undoes a choice. */
export function useParameters() {
  const [path, navigate] = useLocation()
  const search = useSearch()
  function hrefWith(name: string, value: string): string {
    const next = new URLSearchParams(location.search)
    // A cursor belongs to the filters that it was made with.
    next.delete('after')
    if (value) next.set(name, value)
    else next.delete(name)
    return next.size > 0 ? `${path}?${next.toString()}` : path
  }
  return {
    get: (name: string) => (search ? new URLSearchParams(location.search).get(name) : null) ?? '',
    set: (name: string) => (value: string) => navigate(hrefWith(name, value)),
    hrefWith,
  }
}
