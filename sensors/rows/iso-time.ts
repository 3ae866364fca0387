const DATE = String.raw`(\d{4})-(\d\d)-(\d\d)`;
const CLOCK = String.raw`(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?`;
const ZONE = String.raw`(?:Z|UTC|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)`;
const ISO_TIME = new RegExp(`^${DATE}[T ]${CLOCK} ?${ZONE}?$`, 'i');

/** Unix seconds of an ISO 8601 date and time, or undefined. Without a zone it is UTC, on every host alike. */
export function parseIsoTime(text: string): number | undefined {
  const parts = ISO_TIME.exec(text);
  if (parts === null) return undefined;
  const [year, month, day, hour, minute] = parts.slice(1, 6).map(Number);
  const [second = '0', fraction = '0', zoneSign, zoneHours = '0', zoneMinutes = '0'] = parts.slice(6);

  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1;
  if (!exists || hour > 23 || minute > 59 || Number(second) > 60) return undefined;

  const zoneOffset = (zoneSign === '-' ? -60 : 60) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const whole = date.getTime() / 1000 + hour * 3600 + minute * 60 + Number(second) - zoneOffset;
  // Parsed as one decimal number, the time has the very bits that it has when written in seconds.
  return whole >= 0 ? Number(`${whole}.${fraction}`) : whole + Number(`0.${fraction}`);
}
