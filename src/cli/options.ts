// The flags that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander'
import proxyAddr from 'proxy-addr'
import { type ChainConfig, loadConfig, type Network, NETWORKS, networksIn, presetOf } from '../config'
import { readChain } from '../input/chains'
import { InputError } from '../input/text'
import { readTimeOrAge } from '../input/times'
import { flagOf, type Limit, LIMITS } from '../server/limits/settings'
import { distinct } from '../support/collections'
import { messageOf, RefusalError, SetupError } from '../support/errors'
import { isPort, LOOPBACK } from '../support/net'
import { networkOf } from '../xcm/chain'

export interface Source {
  config?: string
  network?: Network[]
  finalizedOnly?: boolean
  since?: Date
}

export const configOption = () => new Option('--config <file>', 'a YAML or JSON file of chains, prices and webhooks')

export function sourceOptions(): Option[] {
  return [
    configOption().conflicts('network'),
    new Option(
      '--network <names>',
      `the main chains of ${NETWORKS.join(', ')} or both, through public nodes`,
    ).argParser(readNetworks),
  ]
}

export const finalityOption = () => new Option('--finalized-only', 'index no block until it is finalized')

export const sinceOption = () =>
  new Option(
    '--since <time>',
    'index every chain from this time: a date such as 2025-11-04, or an age such as 30d',
  ).argParser(parserOf((text) => readTimeOrAge(text, 'The value', Date.now())))

export function parserOf<Value>(read: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return read(text)
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error
    }
  }
}

export const dataOption = () =>
  new Option('--data-dir <dir>', 'the folder of the embedded database').default('.waybill')

export function apiOptions(): Option[] {
  const withEnv = (flags: string, description: string) =>
    new Option(flags, description).env(`WAYBILL_${flags.split(' ')[0]?.slice(2).replaceAll('-', '_').toUpperCase()}`)
  const limits = (Object.keys(LIMITS) as Limit[]).map((limit) =>
    withEnv(`${flagOf(limit)} <n>`, `the limit on ${LIMITS[limit].what}`)
      .default(LIMITS[limit].byDefault)
      .argParser(readCount),
  )
  return [
    new Option('--port <port>', "the API's port").default(4350).env(portVariable()).argParser(readPort),
    new Option('--host <host>', 'the address that the API listens on').default(LOOPBACK),
    withEnv('--metrics-port <port>', "serve /metrics on this port, and not on the API's port").argParser(readPort),
    withEnv('--metrics-host <host>', 'the address for --metrics-port; by default, that of --host'),
    withEnv('--cors <origins>', 'the origins that browsers may call from, with commas between')
      .default(['*'], '*')
      .argParser(readOrigins),
    withEnv('--trust-proxy <addresses>', 'the proxies whose X-Forwarded-For names the client')
      .default([], 'none')
      .argParser(readProxies),
    ...limits,
  ]
}

/** SQD Cloud sets `GRAPHQL_SERVER_PORT`, and not `GQL_PORT`. */
function portVariable(): string {
  return process.env.GRAPHQL_SERVER_PORT && !process.env.GQL_PORT ? 'GRAPHQL_SERVER_PORT' : 'GQL_PORT'
}

/** Processors that share a machine use consecutive ports. `place` is the processor's position, counted from 0. */
export function metricsPortOf(place = 0): number | undefined {
  const first = process.env.PROCESSOR_PROMETHEUS_PORT
  if (!first) return undefined
  if (!isPort(first) || !isPort(String(Number(first) + place))) {
    throw new RefusalError('PROCESSOR_PROMETHEUS_PORT must be a port number, such as 3000.')
  }
  return Number(first) === 0 ? 0 : Number(first) + place
}

function logOption(): Option {
  return new Option('--log <format>', 'the form of log lines')
    .choices(['plain', 'json'])
    .default('plain')
    .env('WAYBILL_LOG')
}

const listIn = (text: string) =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)

function readNetworks(text: string, earlier: Network[] = []): Network[] {
  const networks = networksIn([...earlier, text])
  if (networks) return networks
  throw new InvalidArgumentError(`Give ${NETWORKS.join(' or ')}, or both as ${NETWORKS.join(',')}.`)
}

function readPort(text: string): number {
  if (isPort(text)) return Number(text)
  throw new InvalidArgumentError('Give a number from 0 to 65535.')
}

/** Matches a whole number from 1 to 999999999. */
const COUNT = /^[1-9]\d{0,8}$/

function readCount(text: string): number {
  if (COUNT.test(text.trim())) return Number(text)
  throw new InvalidArgumentError('Give a whole number from 1 to 999999999.')
}

const HEIGHT = /^\d{1,9}$/

export function readHeight(text: string): number {
  if (HEIGHT.test(text.trim())) return Number(text)
  throw new InvalidArgumentError('Give a block number.')
}

const HTTP_URL = /^https?:\/\//i

function readOrigins(text: string): string[] {
  return listIn(text).map((origin) => {
    if (origin === '*' || origin === 'none') return origin
    if (HTTP_URL.test(origin) && URL.canParse(origin)) return new URL(origin).origin
    throw new InvalidArgumentError('Give origins such as https://wallet.example, or * or none.')
  })
}

function readProxies(text: string): string[] {
  try {
    proxyAddr.compile(listIn(text))
    return listIn(text)
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}. Give addresses or subnets, or loopback or uniquelocal.`)
  }
}

/** `named` is a chain that the command names, which a preset may otherwise leave out. */
export function chainsOf(source: Source, named?: string): ChainConfig[] | undefined {
  const { config, network } = source
  const chains = config === undefined ? network && presetOf(network, [named]) : loadConfig(config, named)
  return chains?.map((chain) => withFlags(chain, source))
}

export function withFlags(chain: ChainConfig, { finalizedOnly, since }: Source): ChainConfig {
  const start = since && { from: undefined, since: since.getTime() }
  return { ...chain, ...start, finalizedOnly: finalizedOnly ?? chain.finalizedOnly }
}

export function requireChains(source: Source, named?: string): ChainConfig[] {
  const chains = chainsOf(source, named)
  if (chains) return chains
  throw new SetupError('No chains are named. Pass --config or --network.')
}

export function chainNamed(id: string, source: Source): ChainConfig {
  const chains = requireChains(source, id)
  const networks = distinct(chains.map((each) => networkOf(each.id)))
  const named = readChain(id, { networks, chains: chains.map((each) => ({ id: each.id, name: null })) }, 'The chain')
  const chain = chains.find((candidate) => candidate.id === named)
  if (chain) return chain
  throw new SetupError(`${id} is not among the chains. Name one of ${chains.map((each) => each.id).join(', ')}.`)
}

export type AddCommand = (usage: string, description: string, ...options: Option[]) => Command

export function adderTo(parent: Command): AddCommand {
  return (usage, description, ...options) => {
    const added = parent.command(usage).description(description)
    for (const option of [...options, logOption()]) added.addOption(option)
    return added
  }
}
