import { determinant, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { add, addScaled, dot, scale, subtract, type Vec3, ZERO } from '../math/vec3.js';
import type { Pair } from './pairing.js';

/** What may be fitted before two tracks are compared: a shift with a heading, with any rotation, or with a scale too. */
export const ALIGNMENTS = ['none', 'yaw', 'rigid', 'similarity'] as const;
export type Alignment = (typeof ALIGNMENTS)[number];

function centroid(points: readonly Vec3[]): Vec3 {
  return scale(points.reduce(add, ZERO), 1 / points.length);
}

/** The rotation R that maximises trace(Rᵀ · correlation), and that is no mirror image. */
function bestRotation(correlation: Matrix): Matrix {
  const { leftSingularVectors: u, rightSingularVectors: v } = new SingularValueDecomposition(correlation);
  const handedness = Math.sign(determinant(u) * determinant(v));
  return u.mmul(Matrix.diag([1, 1, handedness])).mmul(v.transpose());
}

function bestTurnAboutZ(correlation: Matrix): Matrix {
  const yaw = Math.atan2(correlation.get(1, 0) - correlation.get(0, 1), correlation.get(0, 0) + correlation.get(1, 1));
  return new Matrix([
    [Math.cos(yaw), -Math.sin(yaw), 0],
    [Math.sin(yaw), Math.cos(yaw), 0],
    [0, 0, 1],
  ]);
}

/** The least-squares map of estimated positions onto true ones (Umeyama's method). */
export function fitAlignment(kind: Alignment, pairs: readonly Pair[]): (position: Vec3) => Vec3 {
  if (kind === 'none' || pairs.length === 0) return (position) => position;
  const from = centroid(pairs.map(({ estimate }) => estimate.position));
  const to = centroid(pairs.map(({ truth }) => truth.position));
  const estimated = new Matrix(pairs.map(({ estimate }) => subtract(estimate.position, from)));
  const actual = new Matrix(pairs.map(({ truth }) => subtract(truth.position, to)));
  const correlation = actual.transpose().mmul(estimated);

  const rotation = kind === 'yaw' ? bestTurnAboutZ(correlation) : bestRotation(correlation);
  const spread = estimated.dot(estimated);
  const factor = kind === 'similarity' && spread > 0 ? rotation.dot(correlation) / spread : 1;
  const [x, y, z] = rotation.to2DArray().map((row): Vec3 => [row[0], row[1], row[2]]);
  return (position) => {
    const centred = subtract(position, from);
    return addScaled(to, [dot(x, centred), dot(y, centred), dot(z, centred)], factor);
  };
}
