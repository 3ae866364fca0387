/** How one measurement compared with its prediction. */
export interface Outcome {
  /** Measured minus predicted; for a vector, its length. */
  readonly innovation: number;
  /** The innovation in sigmas, over the gate. */
  readonly testRatio: number;
  readonly fused: boolean;
}

/** Innovations beyond this many sigmas are rejected. */
export const GATE_SIGMAS = 5;

/** From this many sigmas on, a measurement's weight falls. */
export const KNEE_SIGMAS = 2;

export function passes(outcome: Outcome): boolean {
  return outcome.testRatio <= 1;
}
