// The SQL that holds a value against a webhook's filter. Each argument is an SQL expression.

/** Whether the filter names this value. The accounts of its watch lists count as values of its field `account`. */
export function isNamed(endpoint: string, field: string, value: string): string {
  return `(
    EXISTS (SELECT FROM webhook.criterion own WHERE (own.endpoint, own.field, own.value) = (${endpoint}, ${field}, ${value}))
    OR ${field} = 'account' AND EXISTS (
      SELECT FROM webhook.criterion own WHERE own.endpoint = ${endpoint} AND own.field = 'list' AND (
        SELECT NOT is_new FROM webhook.listed WHERE listed.list = own.value AND listed.account = ${value})))`
}

/** Whether the filter names this value, or does not set the field at all. */
export function isAllowed(endpoint: string, field: 'account' | 'chain' | 'asset', value: string): string {
  const fields = field === 'account' ? "'account', 'list'" : `'${field}'`
  const isSet = `EXISTS (SELECT FROM webhook.criterion own WHERE own.endpoint = ${endpoint} AND own.field IN (${fields}))`
  return `(NOT ${isSet} OR ${isNamed(endpoint, `'${field}'`, value)})`
}
