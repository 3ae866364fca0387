// One IMU sample through the estimator, against one prediction of the kalman-filter package at the same state size.
import kalmanFilter from 'kalman-filter';
import { createEkfEstimator } from '#src/ekf/estimator.js';
import { withSensors } from '#src/simulation/scenario.js';
import { drone, hall } from '#src/simulation/scenarios.js';
import { simulate } from '#src/simulation/simulate.js';

const LEAST_RATIO = 50;
const ROUNDS = 51;
/** By then the heading is found, and one filter is left. */
const SETTLED_S = 40;
const TIMED_S = 10;

/** The time of one step in µs, where `prepare` returns a function that takes `count` of them. */
function timeStep({ count, prepare }) {
  const steps = prepare();
  const start = performance.now();
  steps();
  return ((performance.now() - start) * 1000) / count;
}

/** The contenders take turns, so that a busy moment of the machine slows both. The first half warms the code up. */
function medianSteps(contenders) {
  const rounds = Array.from({ length: 2 * ROUNDS }, () => contenders.map(timeStep)).slice(ROUNDS);
  return contenders.map((_, i) => rounds.map((times) => times[i]).sort((a, b) => a - b)[ROUNDS >> 1]);
}

/** All that a sample costs: vibration statistics, prediction, and its share of the standstill and no-slip updates. */
function navfuseStep(scenario) {
  const { mission, measurements } = simulate({ ...scenario, duration: SETTLED_S + TIMED_S }, 1);
  const all = [...measurements()];
  const estimator = createEkfEstimator(mission, mission);
  for (const measurement of all) if (measurement.t < SETTLED_S) estimator.process(measurement);
  const settled = estimator.snapshot();
  const samples = all.filter(({ type, t }) => type === 'imu' && t >= SETTLED_S);
  const prepare = () => {
    estimator.restore(settled);
    return () => samples.forEach((sample) => estimator.process(sample));
  };
  return { count: samples.length, prepare, size: settled.bank[0].state.covariance.size };
}

/** The prediction alone, with constant matrices: the package is spared building them. */
function packageStep(size, count = 10) {
  const matrix = (entry) => Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));
  const diagonal = (value) => matrix((i, j) => (i === j ? value : 0));
  const filter = new kalmanFilter.KalmanFilter({
    dynamic: {
      dimension: size,
      init: { mean: diagonal(0).map(() => [0.1]), covariance: diagonal(1), index: -1 },
      transition: matrix((i, j) => (i === j ? 1 : j === i + 3 ? 0.01 : 0)),
      covariance: diagonal(1e-4),
    },
    observation: { dimension: 1, stateProjection: [diagonal(1)[0]], covariance: [[1]] },
  });
  const prepare = () => () => {
    let previousCorrected;
    for (let step = 0; step < count; step++) previousCorrected = filter.predict({ previousCorrected });
  };
  return { count, prepare };
}

export function run() {
  const vehicles = { 'IMU alone': withSensors(drone, ['imu']), 'IMU, wheels and six anchors': hall };
  return Object.entries(vehicles).map(([vehicle, scenario]) => {
    const own = navfuseStep(scenario);
    const { size } = own;
    const [micros, baseline] = medianSteps([own, packageStep(size)]);
    const name = `IMU step against kalman-filter, ${vehicle}, ${size} states (${micros.toFixed(1)} and ${baseline.toFixed(0)} µs)`;
    const value = baseline / micros;
    return { name, value, unit: '×', target: `≥ ${LEAST_RATIO}`, met: value >= LEAST_RATIO };
  });
}
