// What programs send that were written without reading our docs closely.
import t from 'tap';
import { fixRow, MISSION, ROVER, startService } from './service.js';

t.test('names have spaces and any letters, and devices have numbers', async (t) => {
  const { request, get, send } = await startService(t, { mission: null });
  const mission = { name: 'Halle Süd #2', anchors: [{ id: 1 }], sensors: [{ id: 7, type: 'range' }] };
  const { location } = (await request('POST', '/v1/missions', mission)).headers;
  t.equal(location, '/v1/missions/Halle%20S%C3%BCd%20%232');
  t.strictSame((await request('PUT', `${location}/anchors/1`, { id: 1, position: [1, 2, 3] })).body, {
    id: '1',
    position: [1, 2, 3],
  });

  const vehicle = `${location}/vehicles/${encodeURIComponent('車'.repeat(64))}`;
  t.hasStrict(await send([{ sensor: 7, t: 0, from: 7, to: 1, range: 2 }], vehicle), { accepted: 1, warnings: [] });
  t.hasStrict(await get(`${vehicle}/state`), { mission: mission.name, vehicle: '車'.repeat(64) });
});
