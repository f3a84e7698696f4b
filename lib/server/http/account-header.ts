/**
 * A page's scripts send this header to say for which account the page was rendered. It can only cause a
 * refusal: the identity always comes from the token.
 */
export const ACCOUNT_HEADER = 'x-iap-admin-page-account'
