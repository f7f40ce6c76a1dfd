import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

// The answers in these tables, and which calls fail, are Terraform 1.11.4's.

describe("formatdate", () => {
  test.each([
    [
      'formatdate("YY YYYY M MM MMM MMMM D DD EEE EEEE", "0042-09-03T00:00:00Z")',
      '"42 0042 9 09 Sep September 3 03 Wed Wednesday"',
    ],
    ['formatdate("h hh H HH AA aa m mm s ss", "2031-01-01T00:06:07.9Z")', '"0 00 12 12 AM am 6 06 7 07"'],
    ['formatdate("Z ZZZ ZZZZ ZZZZZ", "2031-01-01T00:00:00-00:00")', '"Z UTC +0000 +00:00"'],
    ['formatdate("D h Z ZZZ ZZZZ ZZZZZ", "2031-01-01T23:00:00-03:30")', '"1 23 -03:30 -0330 -0330 -03:30"'],
    ["formatdate(\"'o''clock' '' é1 'a''\", \"2031-01-01T00:00:00Z\")", "\"o'clock ' é1 a'\""],
    ['formatdate("YYY", "2031-01-01T00:00:00Z")', /Use YY or YYYY/],
    ['formatdate("T", "2031-01-01T00:00:00Z")', /single quotes/],
    ['formatdate("\'a", "2031-01-01T00:00:00Z")', /never closed/],
    ['formatdate("D", "2100-02-29T00:00:00Z")', /not a real date/],
    ['formatdate("D", "2031-01-01T1:00:00Z")', /not a real date/],
    ['formatdate("D", "2031-01-01T00:00:60Z")', /not a real date/],
    ['formatdate("D", "2031-01-01T00:00:00+24:00")', /not a real date/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("timeadd", () => {
  test.each([
    ['timeadd("2031-01-01T00:00:00Z", "-1h30m")', '"2030-12-31T22:30:00Z"'],
    ['timeadd("2031-01-01T00:00:00Z", "1.5h.5m1s")', '"2031-01-01T01:30:31Z"'],
    ['timeadd("2031-01-01T00:00:00Z", "-1ns")', '"2030-12-31T23:59:59Z"'],
    ['timeadd("2031-01-01T00:00:00Z", "1000000µs")', '"2031-01-01T00:00:01Z"'],
    ['timeadd("2031-01-01T00:00:00Z", "+0")', '"2031-01-01T00:00:00Z"'],
    ['timeadd("2031-01-01T00:00:00Z", "-9223372036854775808ns")', '"1738-09-22T00:12:43Z"'],
    ['timeadd("1969-12-31T23:59:58.75+05:30", "500ms")', '"1969-12-31T23:59:59+05:30"'],
    ['timeadd("0000-01-01T00:00:00Z", "-1s")', '"-0001-12-31T23:59:59Z"'],
    ['timeadd("9999-12-31T23:59:59Z", "1s")', '"10000-01-01T00:00:00Z"'],
    ['timeadd("2031-01-01T00:00:00Z", "1d")', /not a duration/],
    ['timeadd("2031-01-01T00:00:00Z", "60")', /not a duration/],
    ['timeadd("2031-01-01T00:00:00Z", "")', /not a duration/],
    ['timeadd("2031-01-01T00:00:00Z", ".s")', /not a duration/],
    ['timeadd("2031-01-01T00:00:00Z", "9223372036854775808ns")', /not a duration/],
    ['timeadd(unknown.string, "1h")', "unknown(string)"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("timecmp", () => {
  test.each([
    ['timecmp("2031-01-01T5:30:00+05:30", "2031-01-01T00:00:00Z")', "0"],
    ['timecmp("2031-01-01T00:00:00,000000001Z", "2031-01-01T00:00:00Z")', "1"],
    ['timecmp("2031-01-01T00:00:00.0000000009Z", "2031-01-01T00:00:00Z")', "0"],
    ['timecmp("2031-01-01T00:00:00+24:60", "2031-01-01T00:00:00Z")', "-1"],
    ['timecmp("2031-01-01T00:00:00Z", "2031-01-01")', /"timestamp_b"/],
  ])("%j", (text, expected) => check(text, expected));
});
