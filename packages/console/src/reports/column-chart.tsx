import "./reports.css";
import { BarElement, CategoryScale, Chart, Legend, LinearScale, Tooltip } from "chart.js";
import type { ReactNode } from "react";
import { Bar } from "react-chartjs-2";
import { useStore } from "../lib/store.ts";
import { theme } from "../shell/theme.ts";

Chart.register(BarElement, CategoryScale, LinearScale, Legend, Tooltip);

interface ColumnChartProps {
  /** What the chart says, for those who cannot see it. */
  summary: string;
  labels: string[];
  /** Stacked. Each colour is the name of a token. */
  series: { name: string; colour: string; counts: number[] }[];
}

export function ColumnChart({ summary, labels, series }: ColumnChartProps): ReactNode {
  // A canvas does not follow the style sheet, so it is drawn again with each theme's tokens.
  useStore(theme);
  const token = (name: string): string =>
    getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  const text = { color: token("muted"), font: { family: token("sans"), size: 11 } };
  const datasets = series.map(({ name, colour, counts }) => ({
    label: name,
    data: counts,
    backgroundColor: token(colour),
    borderRadius: 2,
    maxBarThickness: 40,
  }));
  return (
    <div className="chart">
      <Bar
        aria-label={summary}
        data={{ labels, datasets }}
        options={{
          animation: false,
          maintainAspectRatio: false,
          interaction: { mode: "index", intersect: false },
          plugins: {
            legend: {
              display: series.length > 1,
              position: "bottom",
              labels: { ...text, boxWidth: 9, boxHeight: 9, padding: 14 },
            },
          },
          scales: {
            x: {
              stacked: true,
              grid: { display: false },
              border: { color: token("line") },
              ticks: { ...text, maxRotation: 0, autoSkipPadding: 8 },
            },
            y: {
              stacked: true,
              grid: { color: token("line") },
              border: { display: false },
              ticks: { ...text, maxTicksLimit: 5, precision: 0 },
            },
          },
        }}
      />
    </div>
  );
}
