export const STORE_SETTINGS = {};
