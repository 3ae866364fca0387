/** The gated, robust, iterated Kalman update. docs/filter.md derives it. */
import { factorize, forwardSubstitute } from '../math/cholesky.js';
import { Linearization, MAX_ROWS, type Model } from '../models/linearization.js';
import { retract } from '../models/variable.js';
import { learnNoise, type NoiseLevel } from '../monitors/noise-level.js';
import { GATE_SIGMAS, KNEE_SIGMAS, type Outcome } from '../monitors/outcome.js';
import { downdate, project, transform } from './covariance.js';
import type { State } from './state.js';
import { Transition } from './transition.js';

export interface UpdateOptions {
  /** Compare with the prediction, but change nothing. */
  readonly trial?: boolean;
  readonly gateSigmas?: number;
  /** An earlier knee for a single row that reads too high, where that is the likelier fault. */
  readonly highKneeSigmas?: number;
  /** The measurement's variance counts at least this many times over. The gate does not widen with it. */
  readonly distrust?: number;
  /** Whether it measures the velocity as the body sees it, and so says nothing of the heading by itself. */
  readonly seenFromBody?: boolean;
  /** Above 1, the model is linearised again at the corrected state until that settles. */
  readonly iterations?: number;
  /** The level behind the model's sigma, to be refined by this innovation. */
  readonly noise?: NoiseLevel;
  /** Whether narrow rejections refine it too. Not for a level that several links share, where one may be faulty. */
  readonly learnsFromMisses?: boolean;
}

export interface UpdateOutcome extends Outcome {
  /** Heavy-tailed, so that one outlier cannot decide between hypotheses. */
  readonly logLikelihood: number;
}

const NEAR_MISS = 2;
const TAIL_DEGREES_OF_FREEDOM = 4;
/** Iteration stops once the linear model is right to this share of the measurement's sigma. */
const LINEAR_ENOUGH = 0.02;
const UNUSABLE: UpdateOutcome = {
  innovation: Number.MAX_VALUE,
  testRatio: Number.MAX_VALUE,
  fused: false,
  logLikelihood: 0,
};

const linear = new Linearization();
const transport = new Transition();
/** The innovation covariance S, then its Cholesky factor L. */
const innovationFactor = new Float64Array(MAX_ROWS * MAX_ROWS);
/** The innovation, then L⁻¹ times it. */
const whitened = new Float64Array(MAX_ROWS);
/** H P, then L⁻¹ H P. */
let gainFactor = new Float64Array(0);
let correction = new Float64Array(0);

/** Forms S = H P Hᵀ + inflation · R and whitens the innovation, taken about the state before `correction`. */
function whiten(state: State, inflation: number): boolean {
  const { size } = state.covariance;
  const { rowCount, jacobian } = linear;
  project(state.covariance, jacobian, rowCount, gainFactor);

  innovationFactor.fill(0, 0, rowCount * rowCount);
  for (let row = 0; row < rowCount; row++) {
    innovationFactor[row * rowCount + row] = inflation * linear.sigmas[row] ** 2;
    whitened[row] = linear.residuals[row] + jacobian.dot(row, correction);
    for (let other = 0; other <= row; other++) {
      innovationFactor[row * rowCount + other] += jacobian.dot(row, gainFactor, other * size);
    }
  }

  if (!factorize(innovationFactor, rowCount)) return false;
  forwardSubstitute(innovationFactor, rowCount, whitened, 1);
  return true;
}

/** correction = P Hᵀ S⁻¹ innovation = (L⁻¹ H P)ᵀ (L⁻¹ innovation) */
function solveCorrection(size: number): void {
  forwardSubstitute(innovationFactor, linear.rowCount, gainFactor, size);
  correction.fill(0, 0, size);
  for (let row = 0; row < linear.rowCount; row++) {
    for (let i = 0; i < size; i++) correction[i] += gainFactor[row * size + i] * whitened[row];
  }
}

function applyCorrection(state: State): void {
  for (const variable of state.variables) retract(variable, correction);
}

/** Gauss-Newton on prior and measurement. Leaves the state corrected. */
function iterate<Input>(state: State, model: Model<Input>, input: Input, inflation: number, rounds: number): void {
  const prior = state.variables.map((variable) => variable.value);
  const residualIfLinear = linear.residuals[0] - linear.jacobian.dot(0, correction);
  applyCorrection(state);
  linear.evaluate(model, input);
  if (Math.abs(linear.residuals[0] - residualIfLinear) < LINEAR_ENOUGH * linear.sigmas[0]) return;

  for (let round = 1; round < rounds; round++) {
    if (round > 1) linear.evaluate(model, input);
    if (!whiten(state, inflation)) throw new RangeError('the covariance is no longer positive definite');
    solveCorrection(state.covariance.size);
    state.variables.forEach((variable, i) => (variable.value = prior[i]));
    applyCorrection(state);
  }
}

/**
 * Keeps the covariance of the velocity as the body sees it, rather than as the mission sees it, across a correction.
 * Without this, wheel updates invent knowledge of the heading, and the stated sigma falls behind the error in outages.
 */
function transportCovariance({ body, covariance }: State): void {
  const { column } = body.velocity;
  transport.clear();
  transport.coupleTurn(body.velocity, body.attitude, [
    correction[column],
    correction[column + 1],
    correction[column + 2],
  ]);
  transform(covariance, transport);
}

export function update<Input>(
  state: State,
  model: Model<Input>,
  input: Input,
  options: UpdateOptions = {},
): UpdateOutcome {
  const { size } = state.covariance;
  if (correction.length < size) {
    correction = new Float64Array(size);
    gainFactor = new Float64Array(MAX_ROWS * size);
  }
  correction.fill(0, 0, size);
  linear.evaluate(model, input);
  if (!whiten(state, 1)) return UNUSABLE;

  const { rowCount } = linear;
  let squaredSigmas = 0;
  let squaredLength = 0;
  let spread = 1;
  for (let row = 0; row < rowCount; row++) {
    squaredSigmas += whitened[row] ** 2;
    squaredLength += linear.residuals[row] ** 2;
    spread *= innovationFactor[row * rowCount + row];
  }
  if (!Number.isFinite(squaredSigmas)) return UNUSABLE;
  const sigmas = Math.sqrt(squaredSigmas);
  const innovation = rowCount === 1 ? linear.residuals[0] : Math.sqrt(squaredLength);
  const testRatio = sigmas / (options.gateSigmas ?? GATE_SIGMAS);
  const tail = Math.log1p(squaredSigmas / TAIL_DEGREES_OF_FREEDOM);
  const logLikelihood = -Math.log(spread) - ((TAIL_DEGREES_OF_FREEDOM + rowCount) / 2) * tail;
  const teaches = !options.trial && testRatio <= (options.learnsFromMisses ? NEAR_MISS : 1);
  if (options.noise && teaches) {
    learnNoise(options.noise, squaredSigmas / rowCount, (linear.sigmas[0] / innovationFactor[0]) ** 2);
  }
  if (testRatio > 1 || options.trial) return { innovation, testRatio, fused: false, logLikelihood };

  const knee = (innovation > 0 ? options.highKneeSigmas : undefined) ?? KNEE_SIGMAS;
  const inflation = Math.max(options.distrust ?? 1, squaredSigmas / rowCount / knee ** 2);
  if (inflation > 1) whiten(state, inflation);

  solveCorrection(size);
  if (options.iterations) iterate(state, model, input, inflation, options.iterations);
  else applyCorrection(state);
  downdate(state.covariance, gainFactor, rowCount);
  if (options.seenFromBody || state.velocityFollowsBody) transportCovariance(state);
  return { innovation, testRatio, fused: true, logLikelihood };
}
