// What programs send that were written without reading our docs closely.
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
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

t.test('a query is written as its language and library do', async (t) => {
  const { request } = await startService(t);
  for (const [stamp, wait] of ['True', '1', 'false', '0', ''].entries()) {
    t.equal((await request('POST', `${ROVER}/measurements?wait=${wait}`, [fixRow(stamp)])).body.accepted, 1, wait);
  }
  t.equal((await request('GET', '/v1/positions?_=1700000000000')).status, 200);
});

t.test('what was read is sent back', async (t) => {
  const { request, get, send } = await startService(t);
  await send([fixRow(0)]);
  for (const [method, path] of [
    ['PUT', ROVER],
    ['PUT', `${MISSION}/anchors/A1`],
    ['PATCH', MISSION],
  ]) {
    const read = await get(path);
    t.strictSame((await request(method, path, read)).body, read, path);
  }
  t.match((await request('PUT', ROVER, { vehicle: 'other' })).body, { status: 400, field: 'vehicle' });
});

t.test('a range names its tag once, and is told of an anchor that is not there', async (t) => {
  const { send } = await startService(t);
  const range = { sensor: 'T1', t: 0, to: 'A1', range: 3 };
  t.hasStrict(await send([range, { ...range, from: 'T1' }]), { accepted: 1, duplicates: 1 });
  const { accepted, warnings } = await send([
    { ...range, to: 'a1' },
    { ...range, to: 'a1', t: 1 },
    { ...range, from: 'T2' },
  ]);
  t.equal(accepted, 3);
  t.strictSame(warnings, [
    'T1: "a1" is no anchor of the mission, so its ranges are not used',
    'T1: "T2" is no anchor of the mission, so its ranges are not used',
  ]);
});

t.test('a body over the limit is answered, though the client writes all of it before it reads', async (t) => {
  const { url } = await startService(t, { limits: { bodyBytes: 1000 } });
  const socket = connect(Number(new URL(await url()).port), '127.0.0.1');
  const body = Buffer.alloc(16e6, ' ');
  const headers = ['host: a', 'connection: close', 'content-type: application/json', `content-length: ${body.length}`];
  socket.write(`POST ${ROVER}/measurements HTTP/1.1\r\n${headers.join('\r\n')}\r\n\r\n`);
  socket.write(body);
  await once(socket, 'drain');
  t.match(await text(socket), /^HTTP\/1.1 413 .*over the limit of 1000 bytes/s);
});
