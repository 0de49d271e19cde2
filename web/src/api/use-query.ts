import { useEffect, useState } from 'preact/hooks'
import { createClient, type LiveOptions, type TadaDocumentNode } from 'waybill-client'

export interface Answer<Data> {
  data?: Data
  error?: string
  retry(): void
}

/** However busy the chains are, a page asks no more often than this. */
const QUIET_MS = 1000

export const client = createClient(location.origin)

/** The last answer stays on the page while a new one is on its way, and while the API does not answer. */
export function useQuery<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: Variables,
  { on, everyMs }: Pick<LiveOptions, 'on' | 'everyMs'> = {},
): Answer<Data> {
  const key = JSON.stringify(variables)
  const [state, setState] = useState<{ key?: string; data?: Data; error?: string }>({})
  const [attempt, setAttempt] = useState(0)

  useEffect(() => {
    const abort = new AbortController()
    const { signal } = abort
    function showError(error: Error | undefined) {
      if (!signal.aborted) {
        setState((last) => ({ key, data: last.key === key ? last.data : undefined, error: error?.message }))
      }
    }
    async function follow() {
      const onConnection = (_: unknown, error?: Error) => showError(error)
      const answers = client.live(document, variables, { on, everyMs, quietMs: QUIET_MS, signal, onConnection })
      for await (const data of answers) setState({ key, data })
    }
    follow().catch(showError)
    return () => abort.abort()
  }, [document, key, attempt])

  return { ...(state.key === key && state), retry: () => setAttempt(attempt + 1) }
}
