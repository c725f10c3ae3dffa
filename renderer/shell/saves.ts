import { BehaviorSubject } from 'rxjs';

export interface SaveView {
  id: number;
  name: string;
  done: number;
  /** Absent if it is not known beforehand. */
  size?: number;
  cancel: () => void;
}

export interface SaveControl {
  id: number;
  signal: AbortSignal;
  /** The save is listed from the first report on, which comes once the person has chosen where. */
  report: (done: number) => void;
}

const REPORT_EVERY_MS = 100;

/** The saves under way, for the interface to show and cancel. A shell owns one, for the life of the page. */
export class Saves {
  readonly saves$ = new BehaviorSubject<readonly SaveView[]>([]);
  private nextId = 0;

  /** Gives false if the person has cancelled it. */
  async run(
    name: string,
    size: number | undefined,
    work: (control: SaveControl) => Promise<boolean>,
  ): Promise<boolean> {
    const id = this.nextId++;
    const stop = new AbortController();
    const cancel = (): void => stop.abort();
    const others = (): SaveView[] => this.saves$.value.filter((view) => view.id !== id);
    let quietUntil = 0;
    const report = (done: number): void => {
      if (performance.now() < quietUntil) return;
      quietUntil = performance.now() + REPORT_EVERY_MS;
      this.saves$.next([...others(), { id, name, done, size, cancel }].sort((a, b) => a.id - b.id));
    };
    try {
      return await work({ id, signal: stop.signal, report });
    } catch (error) {
      if (stop.signal.aborted) return false;
      throw error;
    } finally {
      quietUntil = Infinity;
      this.saves$.next(others());
    }
  }
}

/** Has `write` fill `sink`, counting the bytes on their way. It rejects when the save is cancelled. */
export async function writeCounted(
  { signal, report }: SaveControl,
  sink: WritableStream<Uint8Array>,
  write: (sink: WritableStream<Uint8Array>) => Promise<void>,
): Promise<void> {
  signal.throwIfAborted();
  const writer = sink.getWriter();
  const ended = new AbortController();
  let done = 0;
  report(done);
  const counting = new WritableStream<Uint8Array>({
    start(controller) {
      signal.addEventListener('abort', () => void writer.abort(signal.reason).catch(() => undefined), ended);
      writer.closed.catch((error: unknown) => controller.error(error));
    },
    write(bytes) {
      report((done += bytes.length));
      return writer.write(bytes);
    },
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
  });
  await write(counting).finally(() => ended.abort());
}
