import type { Command } from './commands';

/** Each of several displays that start at once has a `seat`, from 0, so that they do not reach for the same number. */
export function onVirtualDisplay(command: Command, seat = 0): Command {
  if (process.platform !== 'linux') return command;
  // Electron would prefer the desktop's Wayland session to the virtual display.
  const x11Only = ['-u', 'WAYLAND_DISPLAY', 'XDG_SESSION_TYPE=x11'];
  const display = [`--server-num=${99 + 50 * seat}`, '--auto-servernum', '--server-args=-screen 0 1920x1080x24'];
  return ['env', ...x11Only, 'xvfb-run', ...display, ...command];
}
