// Mean AoS over time. Each point is the exact mean since the last, from the station's integral.

import { time } from "./format.js";

const POINTS = 300;
const box = document.getElementById("chart");
const data = [[], [], []];
const colour = (name) => () => getComputedStyle(box).getPropertyValue(name);
const size = () => ({ width: box.clientWidth, height: 220 });
const axis = { stroke: colour("--faint"), grid: { stroke: colour("--rule"), width: 1 }, ticks: { show: false } };
const value = (plot, seconds, series) => {
  const shown = seconds ?? data[series].at(-1);
  return shown == null ? "none" : time(shown);
};

const plot = new uPlot(
  {
    ...size(),
    scales: {
      x: { range: (unused, first, last) => (last ? [Math.min(first, last - 30), last] : [null, null]) },
      y: { range: (unused, low, high) => [0, high * 1.15 || 0.01] },
    },
    axes: [
      { ...axis, size: 30, space: 90, values: "{HH}:{mm}:{ss}" },
      { ...axis, size: 70, values: (unused, ticks) => ticks.map(time) },
    ],
    series: [
      { label: "Time", value: (unused, seconds) => (seconds ? new Date(seconds * 1000).toLocaleTimeString() : "now") },
      { label: "Mean AoS", stroke: colour("--accent"), width: 2, points: { show: false }, value },
      { label: "Lower bound", stroke: colour("--faint"), dash: [6, 5], points: { show: false }, value },
    ],
  },
  data,
  box,
);
new ResizeObserver(() => plot.setSize(size())).observe(box);

let previous = null;

/** Adds a point, or a gap if the station could not be reached. */
export function record(station) {
  const seconds = station && previous ? station.uptime_seconds - previous.uptime_seconds : -1;
  if (station && seconds >= 0 && seconds < 0.5) return;
  const mean = seconds > 0 ? (station.aos_integral - previous.aos_integral) / seconds : station?.recent_aos_seconds;
  [Date.now() / 1000, mean, station?.bound_seconds].forEach((point, series) => {
    data[series].push(point ?? null);
    data[series].splice(0, data[series].length - POINTS);
  });
  previous = station;
  plot.setData(data);
}
