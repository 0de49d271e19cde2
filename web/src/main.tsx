import { type ComponentType, render } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { Link, Route, Switch, useLocation } from 'wouter-preact'
import { NetworkProvider, useNetwork } from './network'
import { AccountPage } from './pages/account'
import { ChainsPage } from './pages/chains'
import { RoutesPage } from './pages/routes'
import { SearchPage } from './pages/search'
import { TransferPage } from './pages/transfer'
import { TransfersPage } from './pages/transfers'
import { Card, Empty, Loaded, Page } from './parts/frame'
import './styles/page.css'
import './styles/parts.css'
import './styles/flow.css'

const SECTIONS = { '/': 'Transfers', '/dashboard': 'Dashboard', '/routes': 'Routes', '/chains': 'Chains' }

/** The dashboard is loaded on demand, because its charts are larger than the rest of the explorer. */
function Dashboard() {
  const [state, setState] = useState<{ data?: { default: ComponentType }; error?: string }>({})
  useEffect(() => {
    import('./pages/dashboard').then(
      (data) => setState({ data }),
      () => setState({ error: "The dashboard can't be loaded." }),
    )
  }, [])
  return <Loaded answer={{ ...state, retry: () => location.reload() }}>{({ default: Own }) => <Own />}</Loaded>
}

function Header() {
  const [path, navigate] = useLocation()
  function search(event: SubmitEvent & { currentTarget: HTMLFormElement }) {
    event.preventDefault()
    const q = new FormData(event.currentTarget).get('q')
    if (typeof q === 'string' && q.trim()) navigate(`/search?${new URLSearchParams({ q: q.trim() }).toString()}`)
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
          placeholder="Hash, address, link, block or symbol"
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
  // Scroll to the top of a new page, and move the keyboard's focus there.
  useEffect(() => {
    if (path === first.current) return
    first.current = ''
    scrollTo(0, 0)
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
        <Switch>
          <Route path="/" component={TransfersPage} />
          <Route path="/transfer/:id">{({ id }) => <TransferPage id={id} />}</Route>
          <Route path="/account/:address">{({ address }) => <AccountPage address={address} />}</Route>
          <Route path="/search" component={SearchPage} />
          <Route path="/dashboard" component={Dashboard} />
          <Route path="/routes" component={RoutesPage} />
          <Route path="/chains" component={ChainsPage} />
          <Route>
            <Page title="Not found">
              <Card>
                <Empty>There is no such page.</Empty>
              </Card>
            </Page>
          </Route>
        </Switch>
      </main>
    </>
  )
}

render(
  <NetworkProvider>
    <App />
  </NetworkProvider>,
  document.getElementById('app') ?? document.body,
)
