/** Returns one or two letters for an avatar, from a person's name, email or account ID. */
export function initialsOf(name: string): string {
  const ownPart = name.split(/@| \(/, 1).join().split(/[/:]/).at(-1) ?? ''
  const letters = ownPart.split(/[\s._+-]+/).flatMap((word) => /\p{L}/u.exec(word) ?? [])
  return [letters[0], letters.slice(1).at(-1)].join('').toUpperCase() || '?'
}
