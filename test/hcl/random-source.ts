/** Files that use every part of the native syntax, with blanks, breaks and comments wherever they may stand. */
export function randomSource(random) {
  const chance = (odds) => random() < odds;
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const some = (most, make) => Array.from({ length: Math.floor(random() * (most + 1)) }, (_, i) => make(i));

  const newline = chance(0.1) ? "\r\n" : "\n";
  const blank = () => (chance(0.03) ? pick(" /* c */ ", ` /* c${newline} d */`) : pick("", "", " ", "  ", "\t"));
  const lineEnd = () => blank() + (chance(0.2) ? pick(" # c", " // é  ", " #") : "") + newline + pick("", "   ");
  const gap = (free) => (free && chance(0.12) ? lineEnd() : blank());
  const join = (free, ...parts) => parts.flat().reduce((text, part) => text + gap(free) + part);
  const name = () => pick("a", "bb", "long_name", "größe", "e\u0301", "in", "x-y", "名前");
  const commas = (parts) => parts.flatMap((part, i) => (i < parts.length - 1 || chance(0.2) ? [part, ","] : [part]));

  const sequence = (mark, inner) => join(true, `${mark}{${pick("", "", "~")}`, inner, `${pick("", "", "~")}}`);
  const template = (depth, text) =>
    some(3, () => {
      if (depth === 0 || chance(0.4)) return text();
      if (chance(0.7)) return sequence("$", expression(depth - 1, true));
      const [open, close] = pick(["if ", "endif"], ["for k in ", "endfor"]);
      return sequence("%", open + expression(depth - 1, true)) + text() + sequence("%", close);
    }).join("");
  const quoted = (depth) => `"${template(depth, () => pick("x", " a  b ", "$${ x }", "\\n", "👍🏽", "a=1"))}"`;
  const heredoc = (depth) => {
    const body = template(depth, () => pick(" x=1 ", `  y${newline}`, newline));
    return `${pick("<<", "<<-")}END${newline}${body}${newline}${pick("", "  ")}END${newline}`;
  };
  const loop = (inner) => ["for ", pick("v", "k,v"), " in ", inner(), " : "];
  const step = (inner) =>
    pick(
      () => [".", name()],
      () => [".0 "],
      () => ["[*", "]"],
      () => [".", "*", ".", "id", "[", "0", "]"],
      () => ["[", inner(), "]"],
    )();

  function expression(depth, free) {
    if (depth === 0) return pick(name(), name(), "1", "2.5", "1e3", '"s"', "true", "null");
    const next = () => expression(chance(0.4) ? 0 : depth - 1, free);
    const inner = () => expression(chance(0.4) ? 0 : depth - 1, true);
    const pair = () => join(false, pick(name(), '"k k"', "(a)"), pick("=", "=", " : "), expression(depth - 1, false));
    return pick(
      () => join(free, next(), pick("+", " -", "*", " / ", "%", "==", "!=", "< ", ">=", "&&", "||"), next()),
      () => join(free, pick("-", "!"), next()),
      () => join(free, next(), "?", next(), " : ", next()),
      () => join(true, "(", inner(), ")"),
      () => join(true, "[", commas(some(3, inner)), "]"),
      () => `{${gap(true)}${some(3, () => pair() + pick(",", lineEnd(), lineEnd())).join("")}${gap(true)}}`,
      () => join(true, join(free, pick(["f"], ["p", "::", "f"]), "("), commas(some(2, inner)), ")"),
      () => join(true, "f(", inner(), " ...", ")"),
      () => join(true, "[", loop(inner), inner(), pick([], [" if ", inner()]), "]"),
      () => join(true, "{", loop(inner), inner(), "=>", inner(), pick("", " ..."), "}"),
      () => join(free, pick(name(), name(), "f()", "[]", "{}", '"s"'), some(3, () => step(inner)).flat()),
      () => quoted(depth),
      () => `"${sequence("$", inner())}"`,
      () => (free ? heredoc(depth) : quoted(depth)),
    )();
  }

  const value = () => (chance(0.08) ? heredoc(2) : expression(pick(0, 1, 1, 2, 3), false) + lineEnd());
  const type = () => `type = ${pick('"string"', '"list"', '"map"', '"number"', "set", "map", '"${list}"')}${lineEnd()}`;
  const body = (depth) =>
    some(6, (i) => {
      if (chance(0.1)) return lineEnd();
      if (i === 0 && chance(0.2)) return type();
      if (depth === 0 || chance(0.7)) return join(false, name() + i, "=", value());
      const labels = some(2, () => ` ${pick("bare", '"q"', '""', '"\\u0061 b"')}`);
      const inside = chance(0.8) ? lineEnd() + body(depth - 1) : pick("", join(false, "a", "=", expression(1, false)));
      return join(false, pick("variable", "block"), labels, "{", inside, "}") + lineEnd();
    }).join(blank());
  return body(2);
}
