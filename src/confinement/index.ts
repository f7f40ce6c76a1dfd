export { type Allowances, Boundary, OutOfBounds } from "./boundary.js";
export { parseHostPattern } from "./hosts.js";
export { matchesAny } from "./patterns.js";
export { isPassable, isPathVariable, isReserved, isUsual } from "./variables.js";
