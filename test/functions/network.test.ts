import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

// The answers in these tables, and which calls fail, are Terraform 1.11.4's.

describe("cidrhost", () => {
  test.each([
    ['cidrhost("010.1.2.3/024", 5)', '"10.1.2.5"'],
    ['cidrhost("10.0.0.0/24", -256)', '"10.0.0.0"'],
    ['cidrhost("2001:db8::/64", -1)', '"2001:db8::ffff:ffff:ffff:ffff"'],
    ['cidrhost("2001:db8::/120", 18446744073709551616)', '"2001:db8:0:1::"'],
    ['cidrhost("::ffff:10.0.0.0/120", 1)', '"0:1::ffff:a00:0"'],
    ['cidrhost("10.0.0.0/24", 256)', /from -256 to 255/],
    ['cidrhost("10.0.0.0/24", -257)', /from -256 to 255/],
    ['cidrhost("10.0.0.0/24", 1.5)', /whole number/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("cidrnetmask", () => {
  test.each([
    ['cidrnetmask("172.16.0.0/12")', '"255.240.0.0"'],
    ['cidrnetmask("0.0.0.0/0")', '"0.0.0.0"'],
    ['cidrnetmask("::ffff:10.0.0.0/120")', '"ffff:ffff:ffff:ffff:ffff:ffff:ffff:ff00"'],
    ['cidrnetmask("::/8")', /Only IPv4/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("cidrsubnet", () => {
  test.each([
    ['cidrsubnet("172.16.9.9/12", 4, 2)', '"172.18.0.0/16"'],
    ['cidrsubnet("010.0.0.0/08", 24, 16777215)', '"10.255.255.255/32"'],
    ['cidrsubnet("10.0.0.0/8", -1, 0)', '"10.0.0.0/7"'],
    ['cidrsubnet("10.0.0.0/16", 2, -1)', '"0.0.64.0/18"'],
    ['cidrsubnet("FD00:0:0:100::/56", 8, 162)', '"fd00:0:0:1a2::/64"'],
    ['cidrsubnet("::/0", 128, 18446744073709551617)', '"::1:0:0:0:1/128"'],
    ['cidrsubnet("1:0:0:2:0:0:3:4/128", 0, 0)', '"1::2:0:0:3:4/128"'],
    ['cidrsubnet("10:0:2:3:4:5:6::/128", 0, 0)', '"10:0:2:3:4:5:6:0/128"'],
    ['cidrsubnet("::ffff:10.0.0.0/104", 8, 1)', '"10.1.0.0/16"'],
    ['cidrsubnet("10.0.0.0/16", 2, 4)', /from 0 to 3/],
    ['cidrsubnet("10.0.0.0/30", 3, 0)', /has 32 bits/],
    ['cidrsubnet("10.0.0.256/8", 1, 0)', /is not an address/],
    ['cidrsubnet("1::2::3/8", 1, 0)', /is not an address/],
    ['cidrsubnet("10.0.0.0", 1, 0)', /is not an address/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("cidrsubnets", () => {
  test.each([
    ['cidrsubnets("10.8.0.0/16", 8, 2, 8)', 'list["10.8.0.0/24", "10.8.64.0/18", "10.8.128.0/24"]'],
    ['cidrsubnets("2001:db8::/32", 32, 1)', 'list["2001:db8::/64", "2001:db8:8000::/33"]'],
    ['cidrsubnets("10.8.0.0/16")', "list(string)[]"],
    ['cidrsubnets("10.8.0.0/16", 2, 1, 2)', /no room left for a \/18/],
    ['cidrsubnets("2001:db8::/32", 33)', /from 1 to 32/],
    ['cidrsubnets("0.0.0.0/0", 1)', /address zero/],
    ['cidrsubnets("::ffff:10.0.0.0/104", 1)', /mapped/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("cidrcontains, from OpenTofu", () => {
  test.each([
    ['cidrcontains("192.168.2.0/20", "192.168.15.255")', "true"],
    ['cidrcontains("192.168.2.0/20", "192.168.16.0")', "false"],
    ['cidrcontains("192.168.2.0/20", "192.168.2.0/22")', "true"],
    ['cidrcontains("192.168.0.0/20", "192.168.0.0/19")', "false"],
    ['cidrcontains("fe80::/48", "fe80::1")', "true"],
    ['cidrcontains("fe80::/48", "10.0.0.1")', /Both must be IPv4, or both IPv6/],
    ['cidrcontains("10.0.0.0/8", "ten")', /neither an address nor a prefix/],
  ])("%j", (text, expected) => check(text, expected));
});

test("cidrsubnet refuses a negative prefix length, for which Terraform gives the text <nil>", () => {
  check('cidrsubnet("0.0.0.0/0", -1, 0)', /make the prefix \/-1/);
});
