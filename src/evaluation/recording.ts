/** Scores a track.csv against the truth.csv and score.json of a recording. Both tables are written by programs. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type LocalFrame, localFrameAt, toLocal } from '../geodesy/local-frame.js';
import type { Geodetic } from '../geodesy/wgs84.js';
import { InputError } from '../mission/input-error.js';
import { ALIGNMENTS } from './alignment.js';
import { isPlaced, type TrackRow } from './pairing.js';
import { type Score, type ScoreRules, scoreTrack } from './score.js';

/** The numbers in the named columns of one line, or null if any is missing. */
type Line = (...columns: string[]) => number[] | null;

function readLines(file: string): Line[] {
  const [header, ...lines] = readFileSync(file, 'utf8').trim().split(/\r?\n/);
  const names = header.split(',').map((name) => name.trim());
  return lines.map((line) => {
    const cells = line.split(',');
    return (...columns) => {
      const values = columns.map((column) => parseFloat(cells[names.indexOf(column)]));
      return values.every(Number.isFinite) ? values : null;
    };
  });
}

function placeOf(line: Line): Geodetic | null {
  const place = line('lat', 'lon', 'height');
  return place && { lat: place[0], lon: place[1], height: place[2] };
}

function positionOf(line: Line, frame: LocalFrame | null): TrackRow['position'] {
  if (frame) {
    const place = placeOf(line);
    return place && toLocal(frame, place);
  }
  const position = line('x', 'y', 'z') ?? line('x', 'y');
  return position && [position[0], position[1], position.at(2) ?? 0];
}

function rowOf(line: Line, frame: LocalFrame | null): TrackRow {
  const rotation = line('qx', 'qy', 'qz', 'qw');
  const sigma = line('sigma_x', 'sigma_y', 'sigma_z');
  return {
    t: line('t')?.[0] ?? null,
    position: positionOf(line, frame),
    rotation: rotation && [rotation[0], rotation[1], rotation[2], rotation[3]],
    sigma: sigma && [sigma[0], sigma[1], sigma[2]],
  };
}

export function readScoreRules(folder: string): ScoreRules {
  const file = join(folder, 'score.json');
  if (!existsSync(file)) return {};
  const rules = JSON.parse(readFileSync(file, 'utf8')) as ScoreRules;
  const { align = 'none', axes = 'xyz', skip = 0, from = 0, to = 0 } = rules;
  if (!ALIGNMENTS.includes(align)) throw new InputError(`${file}: align must be one of ${ALIGNMENTS.join(', ')}`);
  if (axes !== 'xy' && axes !== 'xyz') throw new InputError(`${file}: axes must be xy or xyz`);
  if (![skip, from, to].every(Number.isFinite)) throw new InputError(`${file}: skip, from and to must be numbers`);
  return rules;
}

/** A truth in latitude and longitude is compared with the track's, east-north-up at its first row. */
export function scoreRecording(folder: string, trackFile: string): Score {
  const truthFile = join(folder, 'truth.csv');
  const truthLines = readLines(truthFile);
  const origin = truthLines.length > 0 ? placeOf(truthLines[0]) : null;
  const frame = origin && localFrameAt(origin);
  const truth = truthLines.map((line) => rowOf(line, frame)).filter(isPlaced);
  if (truth.length === 0) throw new InputError(`${truthFile} has no rows of t,x,y,z or t,lat,lon,height`);
  const track = readLines(trackFile).map((line) => rowOf(line, frame));
  return scoreTrack(track, truth, readScoreRules(folder));
}
