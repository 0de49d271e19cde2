// The settings for writing CSV, which the explorer uses too.

/** A cell that begins with =, +, - or @ gets an apostrophe before it, so that no spreadsheet takes it for a formula. */
export const CSV_OPTIONS = { header: true, escape_formulas: true, quoted_match: /[;\t]/, cast: { boolean: String } }
