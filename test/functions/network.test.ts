import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("cidrsubnet", () => {
  test.each([
    ['cidrsubnet("172.16.9.9/12", 4, 2)', '"172.18.0.0/16"'],
    ['cidrsubnet("010.0.0.0/08", 24, 16777215)', '"10.255.255.255/32"'],
    ['cidrsubnet("10.0.0.0/8", -1, 0)', '"10.0.0.0/7"'],
    ['cidrsubnet("FD00:0:0:100::/56", 8, 162)', '"fd00:0:0:1a2::/64"'],
    ['cidrsubnet("::/0", 128, 18446744073709551617)', '"::1:0:0:0:1/128"'],
    ['cidrsubnet("1:0:0:2:0:0:3:4/128", 0, 0)', '"1::2:0:0:3:4/128"'],
    ['cidrsubnet("10:0:2:3:4:5:6::/128", 0, 0)', '"10:0:2:3:4:5:6:0/128"'],
    ['cidrsubnet("::ffff:10.0.0.0/104", 8, 1)', '"10.1.0.0/16"'],
    ['cidrsubnet("10.0.0.0/16", 2, 4)', /from 0 to 3/],
    ['cidrsubnet("10.0.0.0/16", 2, -1)', /from 0 to 3/],
    ['cidrsubnet("10.0.0.0/30", 3, 0)', /has 32 bits/],
    ['cidrsubnet("10.0.0.256/8", 1, 0)', /is not an address/],
    ['cidrsubnet("1::2::3/8", 1, 0)', /is not an address/],
    ['cidrsubnet("10.0.0.0", 1, 0)', /is not an address/],
  ])("%j", (text, expected) => check(text, expected));
});
