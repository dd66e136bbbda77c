import './chart.css';
import { type PointerEvent, useState } from 'react';

interface Series {
  name: string;
  /** One for each label. Null is a gap. */
  values: (number | null)[];
}

interface Props {
  title: string;
  kind: 'bars' | 'lines';
  labels: string[];
  series: Series[];
  format(value: number): string;
  /** The least that the scale goes up to. */
  floor: number;
}

/** The next round number whose half is round too. */
function roundUp(value: number): number {
  const magnitude = 10 ** Math.floor(Math.log10(value));
  return magnitude * ([1, 2, 4, 6, 8].find((step) => step * magnitude >= value) ?? 10);
}

/** Values over time. Pointing reads one off, and a screen reader gets them all as a table. */
export function Chart({ title, kind, labels, series, format, floor }: Props) {
  const [pointed, setPointed] = useState<number>();
  const top = roundUp(Math.max(floor, ...series.flatMap(({ values }) => values.map(Number))));
  const place = {
    x: (step: number) => `${(step / labels.length) * 100}%`,
    y: (value: number) => `${100 - (value / top) * 100}%`,
  };
  const read = (value: number | null | undefined) => (typeof value === 'number' ? format(value) : 'none');
  const Marks = kind === 'bars' ? Bars : Lines;

  function point({ clientX, currentTarget }: PointerEvent) {
    const { left, width } = currentTarget.getBoundingClientRect();
    setPointed(Math.min(labels.length - 1, Math.max(0, Math.floor(((clientX - left) / width) * labels.length))));
  }

  return (
    <figure className="chart">
      <figcaption className="row">
        {series.map(({ name, values }, index) => (
          <span key={name}>
            <span className={`series-${index}`} aria-hidden="true">
              ●
            </span>{' '}
            {name} {pointed !== undefined && <strong>{read(values[pointed])}</strong>}
          </span>
        ))}
        {pointed !== undefined && labels[pointed]}
      </figcaption>
      <div className="chart-scale" aria-hidden="true">
        {[top, top / 2, 0].map((value) => (
          <span key={value}>{format(value)}</span>
        ))}
      </div>
      <svg
        role="img"
        aria-label={`${title}, as a chart`}
        onPointerMove={point}
        onPointerLeave={() => setPointed(undefined)}
      >
        {pointed !== undefined && (
          <rect className="chart-pointed" x={place.x(pointed)} width={place.x(1)} height="100%" />
        )}
        {[top, top / 2, 0].map((value) => (
          <line key={value} className="chart-rule" x2="100%" y1={place.y(value)} y2={place.y(value)} />
        ))}
        {series.map(({ name, values }, index) => (
          <g key={name} className={`series-${index}`} fill="currentColor">
            <Marks values={values} top={top} {...place} />
          </g>
        ))}
      </svg>
      <div className="chart-times" aria-hidden="true">
        <span>{labels[0]}</span>
        <span>{labels[Math.floor(labels.length / 2)]}</span>
        <span>Now</span>
      </div>
      <div className="visually-hidden">
        <table aria-label={title}>
          <tbody>
            {labels.map((label, step) => (
              <tr key={step}>
                <th scope="row">{label}</th>
                <td>{series.map(({ name, values }) => `${name}: ${read(values[step])}`).join(', ')}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </figure>
  );
}

interface MarkProps extends Pick<Series, 'values'> {
  top: number;
  x(step: number): string;
  y(value: number): string;
}

function Bars({ values, top, x, y }: MarkProps) {
  return values.map((value, step) =>
    value ? <rect key={step} x={x(step + 0.18)} width={x(0.64)} y={y(value)} height={y(top - value)} rx={2} /> : null,
  );
}

function Lines({ values, x, y }: MarkProps) {
  return values.map((value, step) => {
    if (value === null) return null;
    const next = values[step + 1];
    return (
      <g key={step}>
        <circle cx={x(step + 0.5)} cy={y(value)} r={2} />
        {typeof next === 'number' && (
          <line
            x1={x(step + 0.5)}
            y1={y(value)}
            x2={x(step + 1.5)}
            y2={y(next)}
            stroke="currentColor"
            strokeWidth={1.5}
          />
        )}
      </g>
    );
  });
}
