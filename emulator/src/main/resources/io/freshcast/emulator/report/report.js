// Draws each figure from the JSON that Chart.java put on it.

// The Okabe-Ito palette, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];

const short = (value) => (value == null ? "" : Number(value.toPrecision(4)).toLocaleString("en", { maximumFractionDigits: 6 }));

function axis(label) {
  return { label, size: 60, grid: { stroke: "#eef1f5" }, values: (plot, ticks) => ticks.map(short) };
}

function line(series, at) {
  const colour = COLOURS[at % COLOURS.length];
  return {
    label: series.label,
    stroke: colour,
    width: series.style === "LINE" ? 1.5 : 2,
    dash: series.style === "DASHED" ? [6, 5] : undefined,
    points: { show: series.style === "MARKED", size: 7, fill: colour },
    value: (plot, value) => short(value),
  };
}

for (const figure of document.querySelectorAll("[data-chart]")) {
  const chart = JSON.parse(figure.dataset.chart);
  const size = () => ({ width: figure.clientWidth, height: 340 });
  const plot = new uPlot(
    {
      ...size(),
      scales: {
        x: { time: false, distr: chart.log_x ? 3 : 1 },
        y: chart.log_y ? { distr: 3 } : { range: (unused, low, high) => [0, high * 1.05 || 1] },
      },
      axes: [{ ...axis(chart.x_label), size: 35 }, axis(chart.y_label)],
      series: [{ label: chart.x_label, class: "x", value: (unused, value) => short(value) }, ...chart.series.map(line)],
    },
    [chart.x, ...chart.series.map((series) => series.y)],
    figure,
  );
  addEventListener("resize", () => plot.setSize(size()));
}
