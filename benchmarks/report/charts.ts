// Each configuration has a panel or a row of its own, so that a saved chart needs no legend and no colour.

import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { Markup } from "../drawing/html.js";
import { percentile } from "../timing.js";
import type { Measurement, QueryResult, Report } from "./format.js";
import { joinErrorsOf } from "./plans.js";
import { costRatio } from "./summary.js";
import { rowsOf } from "./tables.js";

export interface Chart {
  readonly id: string;
  readonly title: string;
  readonly svg: Markup;
}

interface Point {
  readonly configuration: string;
  readonly query: string;
  readonly x: number;
  readonly y: number;
}

const WIDTH = 720;
const BLUE = "#3b82c4";
const DOTS = { fill: BLUE, fillOpacity: 0.65, r: 3, title: "query" } as const;

function draw(options: Plot.PlotOptions): Markup {
  const { document } = parseHTML("<html></html>");
  const svg = Plot.plot({ document, width: WIDTH, ...options });
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  svg.setAttribute("font-size", "12");
  return new Markup(svg.outerHTML);
}

function pointsOf(report: Report, place: (measurement: Measurement, query: QueryResult) => (number | undefined)[][]): Point[] {
  return rowsOf(report).flatMap(({ query, measurement }) =>
    place(measurement, query).flatMap(([x, y]) =>
      x && y ? [{ configuration: measurement.configuration, query: query.name, x, y }] : [],
    ),
  );
}

/** Ticks at round numbers, however narrow or wide the range of a logarithmic axis is. */
function logScale(values: readonly number[], label: string): Plot.ScaleOptions {
  const domain = [percentile(values, 0) / 1.15, percentile(values, 1) * 1.15];
  const decades = Math.log10(domain[1] / domain[0]);
  const steps = decades < 0.5 ? [1, 1.1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9] : decades < 2.5 ? [1, 2, 5] : [1];
  const stride = Math.ceil(decades / 5);
  const ticks: number[] = [];
  for (let power = stride * Math.floor(Math.log10(domain[0]) / stride); 10 ** power <= domain[1]; power += stride)
    ticks.push(...steps.map((step) => Number(`${step}e${power}`)));
  const tickFormat = (tick: number): string =>
    tick >= 1e5 || tick < 1e-3 ? tick.toExponential().replace("+", "") : `${Number(tick.toPrecision(3))}`;
  return {
    type: "log",
    label,
    grid: true,
    domain,
    ticks: ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]),
    tickFormat,
  };
}

function ratioChart(points: readonly Point[], { configurations: [baseline, ...others] }: Report): Markup {
  const rows = others.map(({ name }) => name);
  // Many queries tie, so their dots are spread over the row's height.
  const spread = points.map((point, at) => ({ ...point, y: (at * 0.618) % 1 }));
  return draw({
    height: 60 + 70 * rows.length,
    marginLeft: Math.min(260, 20 + 7 * Math.max(...rows.map(({ length }) => length))),
    marginBottom: 40,
    x: logScale([1, ...points.map(({ x }) => x)], `Cost over that of ${baseline.name}`),
    y: { axis: null, domain: [-0.2, 1.2] },
    fy: { domain: rows, label: null, axis: "left" },
    marks: [
      Plot.frame({ strokeOpacity: 0.2 }),
      Plot.ruleX([1]),
      Plot.dot(spread, { x: "x", y: "y", fy: "configuration", ...DOTS }),
    ],
  });
}

function panels(
  points: readonly Point[],
  { configurations }: Report,
  x: Plot.ScaleOptions,
  yLabel: string,
  marks: Plot.Markish[] = [],
): Markup {
  return draw({
    height: 300,
    marginTop: 50,
    marginLeft: 50,
    marginBottom: 40,
    x: { inset: 8, ...x },
    y: logScale(
      points.map(({ y }) => y),
      yLabel,
    ),
    fx: { domain: configurations.map(({ name }) => name), label: null, axis: "top" },
    marks: [Plot.frame({ strokeOpacity: 0.2 }), Plot.dot(points, { x: "x", y: "y", fx: "configuration", ...DOTS }), ...marks],
  });
}

function byCount(points: readonly Point[], report: Report, xLabel: string, yLabel: string): Markup {
  const medians = Plot.line(
    points.toSorted((a, b) => a.x - b.x),
    Plot.groupX({ y: "median" }, { x: "x", y: "y", fx: "configuration" }),
  );
  const most = percentile(
    points.map(({ x }) => x),
    1,
  );
  const stride = Math.ceil(most / 6);
  const ticks = Array.from({ length: Math.floor(most / stride) }, (_, at) => (at + 1) * stride);
  return panels(points, report, { label: xLabel, domain: [0, most], ticks, tickFormat: "d" }, yLabel, [medians]);
}

/** Those for which the report has figures. */
export function chartsOf(report: Report): Chart[] {
  const chart = (
    id: string,
    title: string,
    place: Parameters<typeof pointsOf>[1],
    make: (points: Point[]) => Markup,
  ): Chart[] => {
    const points = pointsOf(report, place);
    return points.length > 0 ? [{ id, title, svg: make(points) }] : [];
  };
  return [
    ...chart(
      "cost-ratios",
      "Cost ratios, one dot a query",
      (own, { measurements: [base] }) => (own === base ? [] : [[costRatio(own, base), 1]]),
      (points) => ratioChart(points, report),
    ),
    ...chart(
      "planning-time",
      "Planning time against table count, with the median",
      ({ planning }, { tables }) => [[tables, planning?.milliseconds]],
      (points) => byCount(points, report, "Tables", "Milliseconds"),
    ),
    ...chart(
      "q-error",
      "Q-error by number of joins, with the median",
      (own) => joinErrorsOf(own).map(({ joins, qError }) => [joins, qError]),
      (points) => byCount(points, report, "Joins", "Q-error"),
    ),
    ...chart(
      "cost-and-time",
      "Cost against run time",
      ({ trueCost, cost, run }) => [[trueCost ?? cost, run?.milliseconds]],
      (points) =>
        panels(
          points,
          report,
          logScale(
            points.map(({ x }) => x),
            "Cost",
          ),
          "Milliseconds",
        ),
    ),
  ];
}
