import t from 'tap';
import { anchorsCsv, trackColumns, trackHeader, trackRow } from '#src/fleet/track-csv.js';

const BASE = 't,x,y,z,qx,qy,qz,qw,vx,vy,vz,sigma_x,sigma_y,sigma_z';
const origin = { lat: 1, lon: 2, height: 3 };

t.test('the columns follow the mission', async (t) => {
  const headerOf = (site, type) => trackHeader(trackColumns(site, { sensors: [{ id: 's', type }] }));
  t.equal(headerOf({}, 'range'), `${BASE}\n`);
  t.equal(headerOf({ origin }, 'range'), `${BASE},lat,lon,height\n`);
  t.equal(headerOf({}, 'gnss'), `${BASE},lat,lon,height,fix\n`);
});

t.test('keeps millimetres, and leaves empty what is not known', async (t) => {
  const point = {
    t: 1752003243.989812,
    position: [500000.12344, -0.00001, 0],
    rotation: null,
    velocity: null,
    sigma: [0.00002, 1, 2],
    geodetic: { lat: 48.1234567891, lon: -179.9999999991, height: 5 },
    fix: null,
  };
  const row = trackRow(point, { geodetic: true, fix: true });
  t.equal(row, '1752003243.989812,500000.1234,0,0,,,,,,,,0.00002,1,2,48.123456789,-179.999999999,5,\n');
  const anchors = [
    { id: 'A', position: [1, 2, 3], sigma: [0, 0, 0] },
    { id: 'B', position: null, sigma: null },
  ];
  t.equal(anchorsCsv(anchors), 'id,x,y,z,sigma_x,sigma_y,sigma_z\nA,1,2,3,0,0,0\nB,,,,,,\n');
});
