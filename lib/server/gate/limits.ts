export const MAX_BODY_BYTES = 64 * 1024

/** Node's default of 16 KiB would turn away a large token beside IAP's cookies. */
export const MAX_HEADER_BYTES = 64 * 1024
