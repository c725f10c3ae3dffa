import { startCoturn } from '../e2e/support/coturn';
import type { Desktop } from '../e2e/support/desktop';
import { writeRandomFile } from '../e2e/support/files';
import { Internet, SERVICES_ADDRESS, type Home } from '../e2e/support/internet';
import { configure, run } from '../e2e/support/namespaces';
import type { Person } from '../e2e/support/person';
import { startProcess } from '../e2e/support/processes';
import { joinSlowly, type SlowLink } from './slow-wire';
import type { Stage } from './stage';

/** Two homes, each behind a NAT, and a public host with STUN. A slow link lies between the sender and the other two. */
export interface Homes {
  internet: Internet;
  sender: Home;
  receiver: Home;
  /** Fresh desktops in one room: the sender's and the receiver's. */
  people: (stage: Stage) => Promise<Person<Desktop>[]>;
}

/** Most people's TCP is CUBIC, whatever this machine's default is. A route can name it for one namespace alone. */
function useCubic({ netns }: Home): void {
  configure(netns, `route change ${run(`ip -n ${netns} route show default`).trim()} congctl cubic`);
}

export async function twoHomes(stage: Stage, link?: SlowLink): Promise<Homes> {
  const internet = new Internet();
  stage.track({ kill: async () => internet.remove() });
  const { netns } = internet;
  const [sender, receiver] = [internet.addHome(link ? 'far-backbone' : 'backbone'), internet.addHome()];
  for (const home of [sender, receiver]) useCubic(home);
  if (link)
    await joinSlowly(stage, netns, { near: 'backbone', far: 'far-backbone' }, [sender.netns, receiver.netns], link);
  const coturn = await startCoturn(netns, stage.scratch, async (...args) => stage.track(await startProcess(...args)));
  const server = { netns, host: SERVICES_ADDRESS, port: 8080, env: coturn.stun };
  return { internet, sender, receiver, people: (on) => on.room([sender.netns, receiver.netns], server) };
}

let files = 0;

/** New bytes for each run, since an app would not fetch again what it already has. */
export function freshFile({ scratch }: Stage, size: number): Promise<string> {
  return writeRandomFile(scratch.path(`file-${++files}.bin`), size);
}

/** Drops the link, and with it every pipe and all that was learnt about it, so that each run pays for opening its own. */
export async function reconnect(people: readonly Person[]): Promise<void> {
  await people[1].page.reload();
  await Promise.all(people.map((person) => person.seesOnline(1)));
}
