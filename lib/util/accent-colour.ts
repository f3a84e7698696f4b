type Colour = number[]

const [BLACK, WHITE] = [
  [0, 0, 0],
  [255, 255, 255],
]
/** The hardest background to read the accent on, in each theme: the page with some of the accent mixed in. */
const [LIGHT_BACKGROUND, DARK_BACKGROUND] = [
  [228, 230, 232],
  [46, 50, 58],
]
const MIN_CONTRAST = 4.6

/**
 * Darkens a colour for the light theme and lightens it for the dark one, only as far as readability needs.
 */
export function readableAccents(hex: string | undefined): { light: string; dark: string } {
  if (!hex) return { light: '#3350d4', dark: '#96abff' }
  const digits = hex.length === 4 ? hex.replace(/\w/g, '$&$&') : hex
  const colour = [1, 3, 5].map((at) => parseInt(digits.slice(at, at + 2), 16))
  return {
    light: mixUntilReadable(colour, LIGHT_BACKGROUND, BLACK),
    dark: mixUntilReadable(colour, DARK_BACKGROUND, WHITE),
  }
}

function mixUntilReadable(colour: Colour, background: Colour, toward: Colour, share = 0): string {
  const mixed = colour.map((value, index) => Math.round(value + share * ((toward[index] ?? 0) - value)))
  const [darker = 0, lighter = 0] = [mixed, background].map(luminanceOf).sort((a, b) => a - b)
  return (lighter + 0.05) / (darker + 0.05) >= MIN_CONTRAST
    ? `#${mixed.map((value) => value.toString(16).padStart(2, '0')).join('')}`
    : mixUntilReadable(colour, background, toward, share + 0.02)
}

/** Returns the relative luminance, as WCAG defines it. */
function luminanceOf(colour: Colour): number {
  const [red = 0, green = 0, blue = 0] = colour.map((value) =>
    value <= 10 ? value / 3294.6 : ((value / 255 + 0.055) / 1.055) ** 2.4,
  )
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue
}
