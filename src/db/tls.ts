// Decides whether a connection to Postgres is encrypted, and what it verifies. `sslmode` has the same meaning as in
// `psql`.
import fs from 'node:fs'
import type { ConnectionOptions } from 'node:tls'
import { codeOf, messageOf, RefusalError } from '../support/errors'
import { log } from '../support/log'

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'] as const
type Mode = (typeof MODES)[number]

/**
 * This file interprets these parameters, so they are removed from the URL. Otherwise `pg` would override the result
 * with its own interpretation.
 */
export const TLS_PARAMETERS = ['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey']

export interface Tls {
  ssl: ConnectionOptions | false
  /** Whether Waybill connects without TLS if the server offers none. */
  isOptional: boolean
}

/** A parameter in the URL overrides the environment's variables. */
export function readTls(parameters: URLSearchParams): Tls {
  const mode = readMode(parameters)
  if (mode === 'disable') return { ssl: false, isOptional: false }
  const ca = readPem(parameters, 'sslrootcert', 'DB_SSL_CA')
  const cert = readPem(parameters, 'sslcert', 'DB_SSL_CERT')
  const key = readPem(parameters, 'sslkey', 'DB_SSL_KEY')
  const ssl = { ca, cert, key, ...checksOf(mode, ca !== undefined) }
  return { ssl, isOptional: mode === 'allow' || mode === 'prefer' }
}

function readMode(parameters: URLSearchParams): Mode {
  const { DB_SSL, PGSSLMODE } = process.env
  const flag = parameters.get('ssl') ?? ''
  if (['false', '0'].includes(flag)) return 'disable'
  if (flag === 'no-verify') return flag
  const named = parameters.get('sslmode')
  if (named !== null) return modeNamed(named)
  if (DB_SSL === 'true' || ['sslrootcert', 'sslcert', 'sslkey'].some((name) => parameters.has(name))) {
    return 'verify-full'
  }
  if (['true', '1'].includes(flag)) return 'require'
  return MODES.find((mode) => mode === PGSSLMODE) ?? 'disable'
}

function modeNamed(name: string): Mode {
  const mode = name === 'disabled' ? 'disable' : MODES.find((known) => known === name)
  if (mode) return mode
  log.warn(`sslmode=${name} is taken as verify-full. Give one of ${MODES.join(', ')}.`)
  return 'verify-full'
}

function checksOf(mode: Mode, hasCa: boolean): ConnectionOptions {
  const { DB_SSL_REJECT_UNAUTHORIZED: insistence } = process.env
  if (mode === 'no-verify' || insistence === 'false') return { rejectUnauthorized: false }
  if (mode === 'verify-full' || insistence === 'true') return {}
  if (hasCa) return { checkServerIdentity: () => undefined }
  // Anyone can get a certificate from a public CA, so without a CA of the user's own, the host name is checked too.
  return mode === 'verify-ca' ? {} : { rejectUnauthorized: false }
}

function readPem(parameters: URLSearchParams, parameter: string, variable: string): string | undefined {
  const inUrl = parameters.get(parameter)
  if (inUrl !== null) return readFile(inUrl, parameter)
  const { [variable]: text, [`${variable}_FILE`]: file } = process.env
  if (text) return text
  return file ? readFile(file, `${variable}_FILE`) : undefined
}

function readFile(file: string, setting: string): string {
  try {
    return fs.readFileSync(file, 'utf8')
  } catch (error) {
    const fix =
      file === 'system' ? "Drop it: sslmode=verify-full alone uses the system's CAs." : 'Give the path of a PEM file.'
    throw new RefusalError(`Can't read ${file}, which ${setting} names (${codeOf(error)}). ${fix}`)
  }
}

export function lacksTls(error: unknown): boolean {
  return messageOf(error).includes('does not support SSL')
}

/** Matches the errors with which Postgres, poolers and hosting services demand TLS. */
const TLS_REQUIRED = /no encryption|SSL off|(SSL|TLS).* required|connection is insecure/i

const CLIENT_CERTIFICATE = /client certificate/
const OPENSSL_CODE = /^ERR_(OSSL|SSL)_/
const CERTIFICATE_OUT_OF_DATE = /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/
const CERTIFICATE_UNTRUSTED = /CERT|UNABLE_TO_VERIFY/

/** Returns advice for a failure to connect, if TLS is the cause. */
export function tlsAdviceFor(error: unknown, setting: string): string | undefined {
  const code = codeOf(error) ?? ''
  const message = messageOf(error)
  const isUrl = Boolean(process.env[setting])
  const unverified = isUrl ? `sslmode=no-verify in ${setting}` : 'DB_SSL_REJECT_UNAUTHORIZED=false'
  if (lacksTls(error)) return `Turn on its TLS, or ${isUrl ? `set sslmode=disable in ${setting}` : 'unset DB_SSL'}.`
  if (TLS_REQUIRED.test(message)) {
    return `It takes only TLS: set ${isUrl ? `sslmode=require in ${setting}` : 'DB_SSL=true'}.`
  }
  if (CLIENT_CERTIFICATE.test(message) || OPENSSL_CODE.test(code)) {
    return "Check the client's certificate and key, in DB_SSL_CERT_FILE and DB_SSL_KEY_FILE."
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return `Use a host name that its certificate has, or check only the CA, with sslmode=verify-ca in ${setting}.`
  }
  if (CERTIFICATE_OUT_OF_DATE.test(code)) return "Renew its certificate, or check this machine's clock."
  if (CERTIFICATE_UNTRUSTED.test(code)) {
    return `Give the CA that signed its certificate in DB_SSL_CA_FILE, or encrypt without checking, with ${unverified}.`
  }
  return undefined
}
