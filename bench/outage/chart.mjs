const [WIDTH, LEFT, RIGHT, TOP] = [720, 48, 20, 44]
const [PLOT, GAP] = [140, 62]
const STROKES = ['stroke="#0b6bcb"', 'stroke="#c2410c" stroke-dasharray="6 3"']

const text = (x, y, content, more = "") => `<text x="${x}" y="${y}" ${more}>${content}</text>`
const ticks = (end, step) => Array.from({ length: Math.floor(end / step) + 1 }, (_, index) => index * step)

const drawPanel = ({ title, step, series }, top, { seconds, outage }) => {
  const highest = Math.ceil(Math.max(...series.flatMap(({ values }) => values)) / step) * step
  const x = (second) => Number((LEFT + (second / seconds) * (WIDTH - LEFT - RIGHT)).toFixed(1))
  const y = (value) => Number((top + PLOT * (1 - value / highest)).toFixed(1))
  const points = (values) =>
    values.map((value, at) => `${x(((at + 0.5) * seconds) / values.length)},${y(value)}`).join(" ")
  return [
    text(LEFT, top - 10, title, 'font-weight="bold"'),
    `<rect x="${x(outage[0])}" y="${top}" width="${x(outage[1]) - x(outage[0])}" height="${PLOT}" fill="#eee"/>`,
    ...ticks(highest, step).flatMap((value) => [
      `<path d="M${LEFT} ${y(value)}H${WIDTH - RIGHT}" stroke="#ccc"/>`,
      text(LEFT - 6, y(value) + 4, value, 'text-anchor="end"')
    ]),
    ...ticks(seconds, 2).map((second) => text(x(second), top + PLOT + 16, `${second} s`, 'text-anchor="middle"')),
    ...series.map(
      ({ values }, at) => `<polyline points="${points(values)}" fill="none" stroke-width="2" ${STROKES[at]}/>`
    )
  ]
}

/** Line charts over one time axis, one above the other, as SVG. */
export const drawChart = (chart) => {
  const height = TOP + chart.panels.length * (PLOT + GAP) - 10
  const legend = chart.panels[0].series.flatMap(({ label }, at) => [
    `<path d="M${LEFT + 160 * at} 16h24" stroke-width="2" ${STROKES[at]}/>`,
    text(LEFT + 160 * at + 30, 20, label)
  ])
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...legend,
    `<rect x="${WIDTH - 190}" y="10" width="24" height="12" fill="#eee"/>`,
    text(WIDTH - 160, 20, "The origin answers 503"),
    ...chart.panels.flatMap((panel, at) => drawPanel(panel, TOP + 14 + at * (PLOT + GAP), chart)),
    "</svg>\n"
  ].join("\n")
}
