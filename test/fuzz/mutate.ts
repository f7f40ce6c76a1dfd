/** Pieces that mean something to one of the formats, or that sit at a limit. */
const FRAGMENTS = [
  ...'{ } [ ] ( ) " \\ , : = . ... ? * - ! => :: ${ %{ ~} $${ /* */ # // <<E\n <<-E\n \nE\n \r \r\n \t'.split(" "),
  ..."for in if else endif endfor null true [*] .* .0 [] {} \\u \\ud800 \\U00110000 __proto__ constructor".split(" "),
  ..."0 -1 -0 0.5 1e999999999 1e-999999999 4294967296 9007199254740993 99999999999999999999999".split(" "),
  ...[
    '""',
    '"dynamic"',
    '["set","dynamic"]',
    '{"type":"string","value":1}',
    "\ufeff",
    "\u0000",
    "e\u0301",
    "👍🏽",
    "“",
  ],
].map((text) => Buffer.from(text));

/** Invalid UTF-8, byte-order marks, and MessagePack's lengths, floats and extensions. */
const RAW = "ff fffe feff c080 eda080 c1 dbffffffff ddffffffff dfffffffff cb7ff8000000000000 d40000 c7020c8101 91 81"
  .split(" ")
  .map((hex) => Buffer.from(hex, "hex"));

const MAX_BYTES = 1 << 18;

/** A sample after a few random edits. */
export function mutate(samples, random) {
  const below = (limit) => Math.floor(random() * limit);
  const pick = (choices) => choices[below(choices.length)];
  const fragment = () => pick(random() < 0.85 ? FRAGMENTS : RAW);
  const stretchOf = (bytes) => bytes.subarray(below(bytes.length)).subarray(0, 1 + below(40));
  const repeated = (bytes) => Buffer.alloc(bytes.length * pick([2, 300, 600, 20_000]), bytes);

  let bytes = pick(samples);
  for (let edits = pick([1, 1, 1, 2, 3, 8]); edits > 0; edits--) {
    const at = below(bytes.length + 1);
    const splice = (length, piece) => Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + length)]);
    bytes = pick([
      () => splice(0, fragment()),
      () => splice(1 + below(4), fragment()),
      () => splice(1, Buffer.of(below(256))),
      () => splice(1, Buffer.of((bytes[at] ?? 0) ^ (1 << below(8)))),
      () => splice(1 + below(random() < 0.9 ? 20 : bytes.length), Buffer.of()),
      () => splice(0, stretchOf(pick(samples))),
      () => splice(0, random() < 0.2 ? repeated(pick([fragment(), stretchOf(bytes)])) : stretchOf(bytes)),
      () => withWordReplaced(bytes, pick, fragment),
      () => withWordReplaced(bytes, pick, fragment),
      () => withWordReplaced(bytes, pick, fragment),
    ])().subarray(0, MAX_BYTES);
  }
  return bytes;
}

/** Swaps a whole string, number or flat bracket, which mostly keeps the syntax and so reaches what reads it. */
function withWordReplaced(bytes, pick, fragment) {
  const text = bytes.toString("latin1");
  const pattern = pick([/"[^"\n]{0,200}"|[\w.]+/g, /[\w.]+/g, /\[[^[\]]{0,200}\]|\{[^{}]{0,200}\}|"\w+"/g]);
  const words = [...text.matchAll(pattern)];
  if (words.length === 0) return bytes;
  const { index, 0: word } = pick(words);
  const other = pick([pick(words)[0], fragment().toString("latin1"), pick(["null", "[]", "{}", "1", '""', "[null]"])]);
  return Buffer.from(text.slice(0, index) + other + text.slice(index + word.length), "latin1");
}
