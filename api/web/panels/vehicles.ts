import type { SourceState, VehicleState } from '../../wire.js';
import { formatLength } from '../format.js';
import type { Fleet, Vehicle } from '../model/fleet.js';
import { byId, element, setChildren, setText, type Tone, toned } from './dom.js';
import { detailsOf } from './vehicle-details.js';

const STATUS_TONES: Record<VehicleState['status'], Tone> = {
  starting: 'neutral',
  tracking: 'good',
  coasting: 'doubtful',
  stale: 'bad',
};

const SOURCE_TONES: Record<SourceState['status'], Tone> = {
  ok: 'good',
  waiting: 'neutral',
  silent: 'neutral',
  unused: 'neutral',
  probation: 'doubtful',
  rejected: 'doubtful',
  faulty: 'bad',
};

const FIX_NAMES = { single: 'single fix', dgps: 'DGPS', float: 'RTK float', fixed: 'RTK fixed' };

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

function summaryOf({ position, sigma, velocity, rotation, fix }: VehicleState): string {
  if (!position) return 'no position yet';
  const parts = [
    sigma && `σ ${formatLength(Math.hypot(sigma[0], sigma[1]))}`,
    velocity && `${Math.hypot(...velocity).toFixed(1)} m/s`,
    fix && FIX_NAMES[fix],
    !rotation && 'heading unknown',
  ];
  return parts.filter(Boolean).join(' · ');
}

/** Any status but `ok` is spelled out, so that colour is never the only sign. */
function sourceChip([id, { status }]: [string, SourceState]): HTMLElement {
  return toned(element('span', 'source', status === 'ok' ? id : `${id} ${status}`), SOURCE_TONES[status]);
}

/** Lives as long as its vehicle, so that the keyboard focus stays where it is. */
class VehicleItem {
  readonly root = element('li', 'vehicle');
  private readonly swatch = element('span', 'swatch');
  private readonly status = element('span', 'badge');
  private readonly summary = element('span', 'summary');
  private readonly sources = element('span', 'sources');
  private readonly details = element('div', 'details');
  private readonly button: HTMLButtonElement;

  constructor(id: string, toggle: () => void) {
    const name = element('span', 'name', id);
    this.button = element('button', '', this.swatch, name, this.status, this.summary, this.sources);
    this.button.addEventListener('click', toggle);
    this.root.append(this.button, this.details);
  }

  show({ state, colour }: Vehicle, isSelected: boolean): void {
    const becomesSelected = isSelected && this.details.hidden;
    this.swatch.style.background = colour;
    setText(toned(this.status, STATUS_TONES[state.status]), state.status);
    setText(this.summary, summaryOf(state));
    setChildren(this.sources, Object.entries(state.sources).map(sourceChip));
    setChildren(this.details, isSelected ? detailsOf(state) : []);
    this.details.hidden = !isSelected;
    this.button.ariaPressed = String(isSelected);
    if (becomesSelected) this.root.scrollIntoView({ block: 'nearest' });
  }
}

export function vehiclesPanel(fleet: Fleet): () => void {
  const list = byId('vehicles');
  const items = new Map<string, VehicleItem>();

  return () => {
    for (const [id, { root }] of items) {
      if (fleet.vehicles.has(id)) continue;
      root.remove();
      items.delete(id);
    }
    const sorted = [...fleet.vehicles].sort(([a], [b]) => byName(a, b));
    sorted.forEach(([id, vehicle], index) => {
      let item = items.get(id);
      if (!item) {
        item = new VehicleItem(id, () => fleet.select(fleet.selectedId === id ? undefined : id));
        items.set(id, item);
        list.insertBefore(item.root, list.children.item(index));
      }
      item.show(vehicle, id === fleet.selectedId);
    });
    setText(byId('vehicle-count'), items.size > 0 ? `· ${items.size}` : '');
  };
}
