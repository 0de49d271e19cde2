// `${NAME}` in a config stands for that environment variable, so that a config with keys can be committed.
const VARIABLE = /\$\{(\w+)\}/g

const valueOf = (name: string) => process.env[name]?.trim() ?? ''

export function variablesIn(text: string): string[] {
  return [...text.matchAll(VARIABLE)].map(([, name = '']) => name)
}

/** Returns the first variable of the text that is not set, or is empty. */
export function unsetVariableIn(text: string): string | undefined {
  return variablesIn(text).find((name) => !valueOf(name))
}

export function withVariables(text: string): string {
  return text.replace(VARIABLE, (_, name: string) => valueOf(name))
}
