import { join } from 'node:path';
import { Linter } from 'eslint';
import t from 'tap';
import { importDirection } from '../../scripts/import-direction.js';

const config = {
  files: ['**/*.ts'],
  plugins: { own: { rules: { importDirection } } },
  rules: { 'own/importDirection': 2 },
};
const root = join(import.meta.dirname, '..', '..');
const complaints = (file, code) =>
  new Linter({ cwd: root }).verify(code, config, join(root, file)).map(({ message }) => message);

t.test('imports point down only', async (t) => {
  t.same(
    complaints('src/ekf/sources/a.ts', "import '../../models/range.js'; import '../state.js'; import 'ml-matrix';"),
    [],
  );
  t.match(complaints('src/models/a.ts', "import '../ekf/state.js';"), [/src\/models must not import src\/ekf/]);
  t.match(complaints('sensors/a.ts', "export * from '../src/fleet/fleet.js';"), [/sensors must not import src\/fleet/]);
  t.match(complaints('api/a.ts', "await import('#src/ekf/state.js');"), [/api must not import src\/ekf/]);
});
