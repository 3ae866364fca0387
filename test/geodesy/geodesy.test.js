import fc from 'fast-check';
import t from 'tap';
import { earthRate, gravityAt, localFrameAt, toGeodetic, toLocal } from '#src/geodesy/local-frame.js';
import { ecefFromGeodetic, geodeticFromEcef, normalGravity } from '#src/geodesy/wgs84.js';
import { distance, norm } from '#src/math/vec3.js';

t.test('the ellipsoid and its gravity have the values of the WGS84 standard', async (t) => {
  t.ok(distance(ecefFromGeodetic({ lat: 0, lon: 90, height: 10 }), [0, 6378147, 0]) < 1e-6);
  t.ok(distance(ecefFromGeodetic({ lat: 90, lon: 0, height: 0 }), [0, 0, 6356752.3142]) < 1e-4);
  t.ok(Math.abs(normalGravity({ lat: 90, lon: 0, height: 0 }) - 9.8321849378) < 1e-8);
  const perMetre = normalGravity({ lat: 45, lon: 0, height: 0 }) - normalGravity({ lat: 45, lon: 0, height: 1 });
  t.ok(Math.abs(perMetre - 3.086e-6) < 2e-9, 'the free-air gradient');
});

t.test('a place survives the round trip to a micrometre, anywhere', async (t) => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const place = fc.record({ lat: between(-90, 90), lon: between(-180, 180), height: between(-500, 20000) });
  const survives = (each) => {
    const ecef = ecefFromGeodetic(each);
    return distance(ecefFromGeodetic(geodeticFromEcef(ecef)), ecef) < 1e-6;
  };
  t.equal(fc.check(fc.property(place, survives), { seed: 1, numRuns: 500 }).counterexample, null);
});

t.test('a local frame is east, north, up, and has no seam at the 180° meridian or the equator', async (t) => {
  const frame = localFrameAt({ lat: 0, lon: 179.9999, height: 0 });
  const across = toLocal(frame, { lat: -0.0001, lon: -179.9999, height: 3 });
  t.ok(distance(across, [22.2639, -11.0574, 3]) < 1e-3);
  t.ok(Math.abs(toGeodetic(frame, across).lon + 179.9999) < 1e-10);
  t.ok(distance(earthRate(frame), [0, 7.292115e-5, 0]) < 1e-15, 'on the equator the axis points north');
});

t.test('gravity points at the Earth, not down the z axis', async (t) => {
  const gravity = gravityAt(localFrameAt({ lat: 0, lon: 0, height: 0 }), [500e3, 0, -19628]);
  t.ok(Math.abs(gravity[0] / norm(gravity) + 500e3 / 6378137) < 1e-6);
});
