/** When a source last spoke, and how often it usually does. */
export interface Cadence {
  last: number | null;
  /** The usual time between two different stamps; null until there were two. */
  period: number | null;
}

const LONGEST_INHERITED_PERIOD_S = 10;

export function createCadence(): Cadence {
  return { last: null, period: null };
}

export function beat(cadence: Cadence, t: number): void {
  const { last, period } = cadence;
  cadence.last = t;
  if (last === null || t === last) return;
  // One outage must not pass for the usual period, but a lasting slower rate is learnt within a few samples.
  cadence.period = period === null ? t - last : period + 0.1 * (Math.min(t - last, 10 * period) - period);
}

/** A stream that starts anew with every sample is not broken but slow: its successor learns the period from it. */
export function inheritPeriod(successor: Cadence, { last, period }: Cadence, t: number): void {
  const gap = t - (last ?? t);
  if (period === null && gap > 0 && gap <= LONGEST_INHERITED_PERIOD_S) successor.period = gap;
}

/** Whether the source has missed several of its turns, and been silent for at least `shortest` seconds. */
export function isOverdue({ last, period }: Cadence, t: number, shortest: number): boolean {
  return last === null || t - last > Math.max(shortest, 3.5 * (period ?? 0));
}
