export const CONFINEMENT_SETTINGS = {};
