/** The limit for a request body, unless the path has a limit of its own. */
export const MAX_BODY_BYTES = 64 * 1024

/** Node's default of 16 KiB would reject a large token that comes with IAP's cookies. */
export const MAX_HEADER_BYTES = 64 * 1024

/** The highest body limit that app.config.ts may set. Cloud Run and App Engine accept no more. */
export const MAX_UPLOAD_BYTES = 32 * 1024 * 1024

/** The server sets this header if it left the body unread. A client that forges it is only refused. */
export const UNREAD_BODY_HEADER = 'x-iap-admin-unread-body'
