/** An error about input begins with the name of the API's argument, which means nothing to a visitor. */
const SUBJECTS = new Map([
  ['text', 'What you searched for'],
  ['address', 'This address'],
  ['account', 'This address'],
  ['reference', "This page's link"],
  ['after', "This page's link"],
  ['id', 'The name'],
  ['chain', 'The chain'],
  ['origin', 'The origin'],
  ['destination', 'The destination'],
  ['via', 'The chain on the way'],
  ['asset', 'The asset'],
])

export function inPlainWords(message: string): string {
  const [name = '', ...rest] = message.split(' ')
  return [SUBJECTS.get(name) ?? name, ...rest].join(' ')
}
