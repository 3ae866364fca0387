import fc from 'fast-check';
import t from 'tap';
import {
  compose,
  fromRotationVector,
  fromYawPitchRoll,
  inverse,
  rotate,
  rotateBack,
  toRotationVector,
  wrapAngle,
  yawOf,
} from '#src/math/rotation.js';
import { distance } from '#src/math/vec3.js';

const number = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });
const vector = (limit) => fc.tuple(number(limit), number(limit), number(limit));
const holds = (...parts) => fc.check(fc.property(...parts), { seed: 1 }).counterexample;

t.test('turns follow the right-hand rule', async (t) => {
  const quarter = Math.PI / 2;
  t.ok(distance(rotate(fromYawPitchRoll(quarter, 0, 0), [1, 0, 0]), [0, 1, 0]) < 1e-15, 'yaw turns forward to left');
  t.ok(distance(rotate(fromYawPitchRoll(0, quarter, 0), [1, 0, 0]), [0, 0, -1]) < 1e-15, 'pitch lowers the nose');
  t.ok(distance(rotate(fromYawPitchRoll(0, 0, quarter), [0, 1, 0]), [0, 0, 1]) < 1e-15, 'roll lifts the left side');
  t.ok(Math.abs(yawOf(fromYawPitchRoll(2.5, 0.7, -1)) - 2.5) < 1e-14);
  t.ok(Math.abs(wrapAngle(7) - (7 - 2 * Math.PI)) < 1e-15);
});

t.test('the logarithm undoes the exponential, for either sign of the quaternion', async (t) => {
  const roundTrips = (turn) => {
    const q = fromRotationVector(turn);
    return [q, q.map((part) => -part)].every((same) => distance(toRotationVector(same), turn) < 1e-12);
  };
  t.equal(holds(vector(1.8), roundTrips), null);
});

t.test('composing and inverting agree with rotating', async (t) => {
  const agrees = (first, second, point) => {
    const [a, b] = [fromRotationVector(first), fromRotationVector(second)];
    const composed = distance(rotate(compose(a, b), point), rotate(a, rotate(b, point)));
    return composed < 1e-12 && distance(rotateBack(a, point), rotate(inverse(a), point)) < 1e-12;
  };
  t.equal(holds(vector(3), vector(3), vector(10), agrees), null);
});
