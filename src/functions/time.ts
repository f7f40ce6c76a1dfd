import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { NUMBER, numberValue, quoteString, STRING, stringValue } from "../values/index.js";
import { define, param, type Reader, textOf } from "./define.js";
import { formatDate } from "./time/date-format.js";
import { parseDuration } from "./time/duration.js";
import { formatTimestamp, parseTimestamp, parseTimestampLeniently, type Timestamp } from "./time/timestamp.js";

export const formatdate: ValueFunction = define({
  parameters: [param.string("format"), timestampParameter("time", parseTimestamp)],
  returns: STRING,
  call: (format, timestamp) => stringValue(formatDate(format, timestamp)),
});

export const timeadd: ValueFunction = define({
  parameters: [timestampParameter("timestamp", parseTimestamp), param.string("duration")],
  returns: STRING,
  // It never does, but Terraform does not promise so of an unknown result.
  mayReturnNull: true,
  call({ nanoseconds, offset }, text) {
    const duration = parseDuration(text);
    if (duration !== undefined) return stringValue(formatTimestamp({ nanoseconds: nanoseconds + duration, offset }));
    const rule = 'a duration such as "1h30m": of at most 292 years, in the units h, m, s, ms, us and ns';
    throw new FunctionError(`${quoteString(text)} is not ${rule}.`, 1);
  },
});

export const timecmp: ValueFunction = define({
  parameters: [
    timestampParameter("timestamp_a", parseTimestampLeniently),
    timestampParameter("timestamp_b", parseTimestampLeniently),
  ],
  returns: NUMBER,
  call: (a, b) => numberValue(Math.sign(Number(a.nanoseconds - b.nanoseconds))),
});

function timestampParameter(name: string, parse: (text: string) => Timestamp | undefined): Reader<Timestamp> {
  return {
    name,
    type: STRING,
    read(argument, index) {
      const text = textOf(argument, index);
      const timestamp = parse(text);
      if (timestamp) return timestamp;
      const rule = 'a real date and time in RFC 3339 form, such as "2030-01-31T23:59:00Z"';
      throw new FunctionError(`${quoteString(text)} is not ${rule}.`, index);
    },
  };
}
