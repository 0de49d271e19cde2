import { type ComponentChildren, render } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { Link, Route, Switch, useLocation } from 'wouter-preact'
import { NetworkProvider, useNetwork } from './network'
import { hrefOf, unescaped } from './parameters'
import { AccountPage } from './pages/account'
import { BackingPage, BackingsPage } from './pages/backings'
import { ChainsPage } from './pages/chains'
import { RoutesPage } from './pages/routes'
import { SearchPage } from './pages/search'
import { TransferPage } from './pages/transfer'
import { TransfersPage } from './pages/transfers'
import { Loaded, Message, Page } from './parts/frame'
import { Staleness } from './parts/staleness'
import { keepScrollPositions } from './scroll'
import './styles/page.css'
import './styles/parts.css'
import './styles/flow.css'
import './styles/statistics.css'

const SECTIONS = {
  '/': 'Transfers',
  '/dashboard': 'Dashboard',
  '/routes': 'Routes',
  '/backings': 'Backings',
  '/chains': 'Chains',
}

const loadStatistics = () => import('./pages/statistics')
type Statistics = Awaited<ReturnType<typeof loadStatistics>>

/** The pages with charts are loaded on demand, because the charts are larger than the rest of the explorer. */
function WithCharts({ children }: { children: (pages: Statistics) => ComponentChildren }) {
  const [state, setState] = useState<{ data?: Statistics; error?: string }>({})
  const { isOutage } = useNetwork()
  useEffect(() => {
    // A browser never tries a failed import again, so only a reload can recover from one.
    if (state.error && !isOutage) location.reload()
    loadStatistics().then(
      (data) => setState({ data }),
      () => setState({ error: "This page can't be loaded." }),
    )
  }, [isOutage])
  return <Loaded answer={{ ...state, retry: () => location.reload() }}>{children}</Loaded>
}

function Header() {
  const [path, navigate] = useLocation()
  function search(event: SubmitEvent & { currentTarget: HTMLFormElement }) {
    event.preventDefault()
    const q = new FormData(event.currentTarget).get('q')
    if (typeof q === 'string' && q.trim()) navigate(hrefOf('/search', { q: q.trim() }))
    event.currentTarget.reset()
  }
  return (
    <header>
      <Link class="brand" href="/">
        <img src="/icon.svg" alt="" width="26" height="26" /> Waybill
      </Link>
      <nav aria-label="Sections">
        {Object.entries(SECTIONS).map(([href, name]) => (
          <Link key={href} href={href} aria-current={href === path ? 'page' : undefined}>
            {name}
          </Link>
        ))}
        <a href="/graphql">API</a>
      </nav>
      <form role="search" onSubmit={search}>
        <input
          name="q"
          type="search"
          aria-label="Search"
          placeholder="Hash, address, link, name or symbol"
          autocomplete="off"
          spellcheck={false}
        />
        <button>Search</button>
      </form>
    </header>
  )
}

function App() {
  const [path] = useLocation()
  const main = useRef<HTMLElement>(null)
  const first = useRef(path)
  // Move the keyboard's focus to the start of a new page.
  useEffect(() => {
    if (path === first.current) return
    first.current = ''
    main.current?.focus({ preventScroll: true })
  }, [path])
  return (
    <>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <Header />
      <main id="main" ref={main} tabIndex={-1}>
        {useNetwork().isSimulated && (
          <p class="notice">This is the sample network: every transfer here is simulated.</p>
        )}
        <Staleness />
        <Switch>
          <Route path="/" component={TransfersPage} />
          <Route path="/transfer/:id">{({ id }) => <TransferPage id={unescaped(id)} />}</Route>
          <Route path="/account/:address">{({ address }) => <AccountPage address={unescaped(address)} />}</Route>
          <Route path="/search" component={SearchPage} />
          <Route path="/dashboard">
            <WithCharts>{({ DashboardPage }) => <DashboardPage />}</WithCharts>
          </Route>
          <Route path="/chain/:id">
            {({ id }) => <WithCharts>{({ ChainPage }) => <ChainPage id={unescaped(id)} />}</WithCharts>}
          </Route>
          <Route path="/asset/*">
            {(parts) => <WithCharts>{({ AssetPage }) => <AssetPage id={unescaped(parts['*'])} />}</WithCharts>}
          </Route>
          <Route path="/routes" component={RoutesPage} />
          <Route path="/backings" component={BackingsPage} />
          <Route path="/backing/*">{(parts) => <BackingPage id={unescaped(parts['*'])} />}</Route>
          <Route path="/chains" component={ChainsPage} />
          <Route>
            <Page title="Not found">
              <Message>There is no such page.</Message>
            </Page>
          </Route>
        </Switch>
      </main>
    </>
  )
}

keepScrollPositions()
render(
  <NetworkProvider>
    <App />
  </NetworkProvider>,
  document.getElementById('app') ?? document.body,
)
