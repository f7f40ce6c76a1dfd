export { type Allowances, Boundary, OutOfBounds } from "./boundary.js";
export { type HostPattern, parseHostPattern } from "./hosts.js";
export { isPassable, isPathVariable, isReserved, isUsual, matchesName } from "./variables.js";
