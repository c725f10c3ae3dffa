const DAY_MS = 86_400_000;
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const weekday = new Intl.DateTimeFormat(undefined, { weekday: 'long' });
const shortDate = new Intl.DateTimeFormat(undefined, { day: 'numeric', month: 'short' });
const longDate = new Intl.DateTimeFormat(undefined, { dateStyle: 'long' });
const moment = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'short' });
const names = new Intl.ListFormat('en');

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

export function listed(items: readonly string[]): string {
  return names.format(items);
}

/** The local calendar day as a number, so that a day of 23 or 25 hours still counts as one. */
export function dayOf(time: number): number {
  const date = new Date(time);
  return Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) / DAY_MS;
}

export function clockTime(time: number): string {
  return clock.format(time);
}

export function fullTime(time: number): string {
  return moment.format(time);
}

export function dayName(time: number, now = Date.now()): string {
  const age = dayOf(now) - dayOf(time);
  if (age === 0) return 'Today';
  if (age === 1) return 'Yesterday';
  return age > 1 && age < 7 ? weekday.format(time) : longDate.format(time);
}

/** As short as it can be, for a list. */
export function briefTime(time: number, now = Date.now()): string {
  const age = dayOf(now) - dayOf(time);
  if (age === 0) return clockTime(time);
  return age === 1 ? 'Yesterday' : shortDate.format(time);
}

export function timeLeft(seconds: number): string {
  if (seconds <= 59) return `${Math.max(1, Math.ceil(seconds))} s left`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min left`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min left`;
  return `${Math.round(minutes / (24 * 60))} days left`;
}

export function playingTime(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  const two = (value: number): string => String(value % 60).padStart(2, '0');
  return minutes < 60 ? `${minutes}:${two(seconds)}` : `${Math.floor(minutes / 60)}:${two(minutes)}:${two(seconds)}`;
}
