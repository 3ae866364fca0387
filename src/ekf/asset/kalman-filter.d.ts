/** The part of the untyped `kalman-filter` package that the asset tracker uses. */
declare module 'kalman-filter' {
  type Matrix = number[][];

  export interface LinearState {
    /** A column. */
    mean: Matrix;
    covariance: Matrix;
  }

  /** Each matrix is a function of the options that `predict` or `correct` was called with. */
  export interface LinearModel<Step, Observation> {
    dynamic: { dimension: number; transition: (step: Step) => Matrix; covariance: (step: Step) => Matrix };
    observation: {
      dimension: number;
      stateProjection: (observation: Observation) => Matrix;
      covariance: (observation: Observation) => Matrix;
    };
  }

  export interface LinearFilter<Step, Observation> {
    predict(options: Step & { previousCorrected: LinearState }): LinearState;
    correct(options: Observation & { predicted: LinearState; observation: number[] }): LinearState;
  }

  const kalmanFilter: {
    KalmanFilter: new <Step, Observation>(model: LinearModel<Step, Observation>) => LinearFilter<Step, Observation>;
    State: new (state: LinearState) => LinearState;
  };
  export default kalmanFilter;
}
