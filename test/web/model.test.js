import t from 'tap';
import { formatLength, formatStamp } from '#api/web/format.js';
import { cellSize } from '#api/web/map/grid.js';
import { errorEllipse, yawOf } from '#api/web/model/geometry.js';
import { Trail, TRAIL_LENGTH_S } from '#api/web/model/trail.js';
import { fromYawPitchRoll } from '#src/math/rotation.js';

const near = (a, b) => Math.abs(a - b) < 1e-3;
const pointsAt = (...times) => times.map((t) => ({ t, x: t, y: 0 }));

t.test('the ellipse has the axes and the direction of the covariance', async (t) => {
  // Sigmas of 2 and 1 m, turned by 30°.
  const covariance = Object.assign(Array(36).fill(null), { 0: 3.25, 1: 1.299, 6: 1.299, 7: 1.75 });
  const { major, minor, angle } = errorEllipse({ covariance });
  t.ok(near(major, 2 * 2.4477) && near(minor, 2.4477) && near(angle, Math.PI / 6));
  t.equal(errorEllipse({ covariance: null }), undefined);
  t.equal(errorEllipse({ covariance: Array(36).fill(null) }), undefined);
});

t.test('the heading is that of the nose, and unknown without a rotation', async (t) => {
  t.ok(near(yawOf({ rotation: fromYawPitchRoll(-2, 0.4, 0.3) }), -2));
  t.equal(yawOf({ rotation: null }), undefined);
});

t.test('a trail is thinned, ends after its length, and survives a clock that is set back', async (t) => {
  const trail = new Trail();
  for (const point of pointsAt(100, 100.1, 101, 102)) trail.extend(point);
  t.same(trail.points, pointsAt(100, 101, 102));
  trail.backfill(pointsAt(1, 98, 99, 100, 101));
  t.same(trail.points, pointsAt(98, 99, 100, 101, 102));
  trail.extend(...pointsAt(101.5 + TRAIL_LENGTH_S));
  t.same(trail.points, pointsAt(102, 101.5 + TRAIL_LENGTH_S));
  trail.extend(...pointsAt(3));
  t.same(trail.points, pointsAt(3));
});

t.test('lengths, stamps and grid cells are round', async (t) => {
  const lengths = [0.0042, 0.123, 0.999, 12.3, 999, 25_300];
  t.same(lengths.map(formatLength), ['0.42 cm', '12 cm', '1 m', '12 m', '1 km', '25 km']);
  t.equal(formatStamp(12.34), '12.3 s');
  t.match(formatStamp(1.8e9 + 7), /^\d\d\D\d\d\D07$/);
  t.same(
    [2048, 100, 50, 20, 10, 0.01].map((pixelsPerMetre) => cellSize({ pixelsPerMetre })),
    [0.05, 1, 2, 5, 10, 10_000],
  );
});
