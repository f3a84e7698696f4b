/** The app's mark, a shield with a keyhole, as the `d` of an SVG path in a box of 24 by 24. */
export const MARK_PATH =
  'M12 1 2.5 4.5v7c0 5.5 3.8 9.8 9.5 11.5 5.7-1.7 9.5-6 9.5-11.5v-7z' +
  'M12 6.5a3 3 0 0 0-1.4 5.65L10 16.5h4l-.6-4.35A3 3 0 0 0 12 6.5z'
