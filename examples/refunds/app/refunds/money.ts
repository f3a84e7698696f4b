/** "12.50" or "12,5" in cents. Null for anything else: "1,234" could be either of two amounts. */
export function centsOf(text: string): number | null {
  const [, whole, fraction = ''] = /^(\d{1,7})(?:[.,](\d{1,2}))?$/.exec(text.trim()) ?? []
  return whole === undefined ? null : Number(whole + fraction.padEnd(2, '0'))
}

export function amountOf(cents: number): string {
  return (cents / 100).toFixed(2)
}
