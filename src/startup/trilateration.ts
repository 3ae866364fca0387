/** The places that a handful of ranges allow, without any first guess. */
import { EigenvalueDecomposition, inverse, Matrix, solve } from 'ml-matrix';
import { add, addScaled, AXES, distance, scale, subtract, type Vec3 } from '../math/vec3.js';

export interface AnchorRange {
  readonly anchor: Vec3;
  readonly range: number;
  /** Of the range's whole error, uncalibrated offsets included. */
  readonly sigma: number;
}

/** What is known of the tag's z beforehand. A sigma of zero fixes it. */
export interface HeightPrior {
  readonly z: number;
  readonly sigma: number;
}

export interface Candidate {
  readonly position: Vec3;
  readonly sigma: Vec3;
  /** Twice the negative log-likelihood. */
  readonly cost: number;
  /** How many ranges agree with it. */
  readonly inliers: number;
}

const ROUNDS = 25;
const INLIER_SIGMAS = 3;
/** Candidates that cost this much more than the best one are dropped. */
const COST_MARGIN = 8;
const MOST_CANDIDATES = 2;

/** Cauchy's loss and its weight, for a residual in sigmas. */
const loss = (sigmas: number): number => 4 * Math.log1p(sigmas ** 2 / 4);
const weight = (sigmas: number): number => 1 / (1 + sigmas ** 2 / 4);

function sigmasOff({ anchor, range, sigma }: AnchorRange, position: Vec3): number {
  return (range - distance(position, anchor)) / sigma;
}

function normalEquations(ranges: readonly AnchorRange[], height: HeightPrior, position: Vec3, robust: boolean) {
  const information = Matrix.zeros(3, 3);
  const pull = Matrix.zeros(3, 1);
  const addRow = (direction: Vec3, residual: number, rowWeight: number): void => {
    for (let i = 0; i < 3; i++) {
      pull.set(i, 0, pull.get(i, 0) + rowWeight * direction[i] * residual);
      for (let j = 0; j < 3; j++)
        information.set(i, j, information.get(i, j) + rowWeight * direction[i] * direction[j]);
    }
  };
  for (const each of ranges) {
    const reach = Math.max(distance(position, each.anchor), 1e-6);
    const direction = scale(subtract(position, each.anchor), 1 / reach);
    addRow(direction, each.range - reach, (robust ? weight(sigmasOff(each, position)) : 1) / each.sigma ** 2);
    // A direction in which no range has a slope is still bounded by the sphere's curvature.
    for (const axis of AXES) addRow(axis, 0, 1 / (8 * ranges.length * (reach + each.sigma) * each.sigma));
  }
  addRow([0, 0, 1], height.z - position[2], 1 / Math.max(height.sigma, 1e-4) ** 2);
  return { information, pull };
}

function descend(ranges: readonly AnchorRange[], height: HeightPrior, start: Vec3): Candidate {
  let position = start;
  for (let round = 0; round < ROUNDS; round++) {
    const { information, pull } = normalEquations(ranges, height, position, round >= 5);
    const [x, y, z] = solve(information, pull).to1DArray();
    position = add(position, [x, y, z]);
    if (round > 5 && Math.hypot(x, y, z) < 1e-3) break;
  }
  const [sigmaX, sigmaY, sigmaZ] = inverse(normalEquations(ranges, height, position, true).information)
    .diag()
    .map(Math.sqrt);
  const misses = ranges.map((each) => sigmasOff(each, position));
  const heightCost = height.sigma > 0 ? ((position[2] - height.z) / height.sigma) ** 2 : 0;
  return {
    position,
    sigma: [sigmaX, sigmaY, sigmaZ],
    cost: misses.reduce((sum, miss) => sum + loss(miss), heightCost),
    inliers: misses.filter((miss) => Math.abs(miss) < INLIER_SIGMAS).length,
  };
}

export interface Layout {
  readonly centre: Vec3;
  /** Principal axes, thinnest first, with the root mean square extent along each. */
  readonly axes: readonly { readonly direction: Vec3; readonly extent: number }[];
}

export function layoutOf(anchors: readonly Vec3[]): Layout {
  const centre = scale(anchors.reduce(add), 1 / anchors.length);
  const offsets = new Matrix(anchors.map((anchor) => [...subtract(anchor, centre)]));
  const scatter = offsets.transpose().mmul(offsets).div(anchors.length);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scatter, { assumeSymmetric: true });
  const axes = realEigenvalues.map((variance, i) => {
    const [x, y, z] = eigenvectorMatrix.getColumn(i);
    return { direction: [x, y, z] as const, extent: Math.sqrt(Math.max(0, variance)) };
  });
  return { centre, axes: axes.sort((a, b) => a.extent - b.extent) };
}

function isSamePlace(a: Candidate, b: Candidate): boolean {
  return a.position.every((value, axis) => Math.abs(value - b.position[axis]) < Math.max(a.sigma[axis], b.sigma[axis]));
}

/** The likeliest places first: one, or two where the anchors cannot tell a place from its mirror image. */
export function trilaterate(ranges: readonly AnchorRange[], height: HeightPrior): Candidate[] {
  const { centre, axes } = layoutOf(ranges.map(({ anchor }) => anchor));
  const reach = ranges.reduce((sum, { range }) => sum + range, 0) / ranges.length;
  // Mirror images lie on either side of the layout, so a descent starts from each side.
  const starts = axes.flatMap(({ direction }) => [
    addScaled(centre, direction, reach),
    addScaled(centre, direction, -reach),
  ]);
  const found = [centre, ...starts]
    .map((start) => descend(ranges, height, height.sigma > 0 ? start : [start[0], start[1], height.z]))
    .filter(({ cost }) => Number.isFinite(cost))
    .sort((a, b) => a.cost - b.cost);
  return found
    .filter(({ cost }) => cost < found[0].cost + COST_MARGIN)
    .filter((candidate, i) => !found.slice(0, i).some((better) => isSamePlace(better, candidate)))
    .slice(0, MOST_CANDIDATES);
}
