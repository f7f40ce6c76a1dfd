const COLOURS = ["#1b6ca8", "#d9822b", "#5b9a4b"];
const TICKS = [0.5, 1, 2, 5, 10, 20, 50, 100];
const [LEFT, WIDTH, TOP, ROW, BAR] = [170, 520, 56, 44, 11];

/** An SVG of each workload's ratios, as bars from 1x on a logarithmic scale. */
export function chartOf({ phases, rows }) {
  const x = (ratio) =>
    LEFT + (WIDTH * Math.log(Math.max(ratio, TICKS[0]) / TICKS[0])) / Math.log(TICKS.at(-1) / TICKS[0]);
  const text = (left, top, anchor, words) =>
    `<text x="${left.toFixed(0)}" y="${top}" text-anchor="${anchor}">${words}</text>`;
  const box = (left, top, width, colour) =>
    `<rect x="${left.toFixed(0)}" y="${top}" width="${width.toFixed(0)}" height="${BAR}" fill="${colour}"/>`;
  const bottom = TOP + rows.length * ROW;

  const grid = TICKS.flatMap((tick) => [
    `<path d="M${x(tick).toFixed(0)} ${TOP - 6}V${bottom}" stroke="${tick === 1 ? "#333" : "#ddd"}"/>`,
    text(x(tick), bottom + 16, "middle", `${tick}x`),
  ]);
  const legend = phases.flatMap((phase, i) => [
    box(LEFT + i * 90, 28, BAR, COLOURS[i]),
    text(LEFT + i * 90 + 16, 38, "start", phase),
  ]);
  const bars = rows.flatMap(({ label, ratios }, row) => [
    text(LEFT - 10, TOP + row * ROW + 22, "end", label),
    ...ratios.flatMap((ratio, i) => {
      const [top, from, to] = [TOP + row * ROW + i * (BAR + 1), Math.min(x(1), x(ratio)), Math.max(x(1), x(ratio))];
      return [box(from, top, to - from, COLOURS[i]), text(to + 4, top + 10, "start", ratio.toFixed(1))];
    }),
  ]);
  const title = "Terraform's time over Furrow's, with a warm daemon";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 ${bottom + 28}" font-family="sans-serif" font-size="12">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(LEFT, 16, "start", title),
    ...grid,
    ...legend,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
