/** The vocabulary of the painters, each of which draws one kind of thing. */
import type { Fleet } from '../model/fleet.js';

export interface Theme {
  readonly ground: string;
  readonly gridMinor: string;
  readonly gridMajor: string;
  readonly anchor: string;
  readonly text: string;
  readonly muted: string;
  readonly fontFamily: string;
}

/** The part of the mission frame that is on screen, in CSS pixels. */
export class Viewport {
  constructor(
    readonly width: number,
    readonly height: number,
    /** The mission's x and y at the top left corner. */
    readonly left: number,
    readonly top: number,
    readonly pixelsPerMetre: number,
  ) {}

  toPixels(x: number, y: number): [number, number] {
    return [(x - this.left) * this.pixelsPerMetre, (this.top - y) * this.pixelsPerMetre];
  }
}

export interface Scene {
  readonly context: CanvasRenderingContext2D;
  readonly viewport: Viewport;
  readonly theme: Theme;
  readonly fleet: Fleet;
}

/** It may leave the context in any state. */
export type Painter = (scene: Scene) => void;

/** The style sheet owns the colours, light and dark. */
export function readTheme(): Theme {
  const style = getComputedStyle(document.body);
  return {
    ground: style.getPropertyValue('--ground'),
    gridMinor: style.getPropertyValue('--grid-minor'),
    gridMajor: style.getPropertyValue('--grid-major'),
    anchor: style.getPropertyValue('--anchor'),
    text: style.getPropertyValue('--text'),
    muted: style.getPropertyValue('--muted'),
    fontFamily: style.fontFamily,
  };
}

/** Text in the current font and fill, with a rim that keeps it legible over lines. */
export function paintLabel({ context, theme }: Scene, text: string, x: number, y: number): void {
  context.lineJoin = 'round';
  context.lineWidth = 3;
  context.strokeStyle = theme.ground;
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}
