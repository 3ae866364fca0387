import Database from 'better-sqlite3';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../mission/input-error.js';
import { MIGRATIONS } from './migrations.js';

const FILE_NAME = 'navfuse.db';

/** "navf", in the file's header. */
const APPLICATION_ID = 0x6e617666;

/** Long enough for a service that was just killed to be gone. */
const LOCK_WAIT_MS = 500;

function checkedVersion(database: Database.Database): number {
  const version = database.pragma('user_version', { simple: true }) as number;
  const isEmpty = database.prepare('SELECT 1 FROM sqlite_schema').get() === undefined;
  if (!isEmpty && database.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new InputError(`${database.name} is not a navfuse store`);
  }
  if (version > MIGRATIONS.length) {
    throw new InputError(
      `${database.name} has schema version ${version}, but this navfuse reads up to ${MIGRATIONS.length}; ` +
        'use a newer navfuse, or another --data folder',
    );
  }
  return version;
}

function prepare(database: Database.Database): Database.Database {
  // The lock is the operating system's, so it goes with the process, however that ends.
  database.pragma('locking_mode = EXCLUSIVE');
  const version = checkedVersion(database);
  database.pragma('journal_mode = WAL');
  // A commit then survives the death of the process without waiting for the disk.
  database.pragma('synchronous = NORMAL');
  database.pragma('foreign_keys = ON');
  const migrate = database.transaction(() => {
    for (const migration of MIGRATIONS.slice(version)) database.exec(migration);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${MIGRATIONS.length}`);
  });
  migrate.exclusive();
  return database;
}

function explain(error: unknown, path: string): unknown {
  if (error instanceof InputError || !(error instanceof Error)) return error;
  if (error instanceof Database.SqliteError && error.code.startsWith('SQLITE_BUSY')) {
    return new InputError(`${path} is in use by another process; stop that one, or use another --data folder`);
  }
  return new InputError(`cannot open the store ${path}: ${error.message}`);
}

/** Opens or creates the database in `folder`, locks it against other processes, and brings its schema up to date. */
export function openDatabase(folder: string): Database.Database {
  const path = join(folder, FILE_NAME);
  let database: Database.Database | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    database = new Database(path, { timeout: LOCK_WAIT_MS });
    return prepare(database);
  } catch (error) {
    database?.close();
    throw explain(error, path);
  }
}

export function openMemoryDatabase(): Database.Database {
  return prepare(new Database(':memory:'));
}
