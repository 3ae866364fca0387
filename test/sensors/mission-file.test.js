import t from 'tap';
import { parseMissionFile } from '#sensors/recording/mission-file.js';

const TEXT = `{
  "name": "m",
  "sensors": [
    {
      "id": "imu", "type": "imu",
      "file": "größe.csv",
      "offset": [0,
        0, 0]
    }
  ]
}`;
const parse = (content) => parseMissionFile(Buffer.from(content), 'mission.json');

t.test('reads a mission as editors save it', async (t) => {
  const clean = parse(TEXT);
  t.equal(clean.sensors[0].file, 'größe.csv');
  t.strictSame(parse(`\ufeff${TEXT}`), clean);
  t.strictSame(parse(Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le')), clean);
  t.strictSame(parse(`// north hall\n${TEXT.replace('0]', '0],')}`), clean);
});

t.test('names the file, the line and the field', async (t) => {
  const cases = [
    [
      TEXT.replace('0, 0]', 'null, 0]'),
      /^mission\.json:8: sensors\[0\]\.offset\[1\] must be a finite number, not null$/,
    ],
    [
      TEXT.replace('offset', 'ofset'),
      /^mission\.json:7: sensors\[0\]\.ofset is not a known key; did you mean "offset"/,
    ],
    [TEXT.replace('"id": "imu", ', ''), /^mission\.json:4: sensors\[0\]\.id is missing$/],
    [TEXT.replace('"m",', '"m"'), /^mission\.json:3: not valid JSON: comma expected at "sensors"$/],
    [TEXT.replace('"file"', '"id"').replaceAll('\n', '\r\n'), /^mission\.json:6: .*the key "id" is given twice$/],
    [TEXT.replace('"name"', '"__proto__": {}, "name"'), /^mission\.json:2: __proto__ is not a known key/],
    [TEXT.replace('"name"', '"7": 1, "name"'), /^mission\.json:\d: .*7.* is not a known key/],
    [TEXT.slice(0, -1), /^mission\.json:11: not valid JSON: close brace expected at the end of the file$/],
    [Buffer.from(TEXT, 'latin1'), /^mission\.json:6: sensors\[0\]\.file has .* save the file as UTF-8$/],
    ['', /^mission\.json:1: not valid JSON/],
    ['['.repeat(100_000), /^mission\.json:1: .*nested too deeply/],
  ];
  for (const [text, message] of cases) t.throws(() => parse(text), { name: 'InputError', message }, message.source);
});
