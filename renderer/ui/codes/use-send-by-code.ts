import { useState } from 'react';
import { describeError } from '../../../shared-kernel/errors/describe';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { PickedFile } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';

interface SendByCode {
  busy?: boolean;
  error?: string;
  sendChosen: (input: HTMLInputElement) => void;
  sendDropped: (data: DataTransfer) => void;
}

/** Gets a code for files that were chosen or dropped, and gives the transfer's id to `onStarted`. */
export function useSendByCode(onStarted: (id: string) => void): SendByCode {
  const { codes } = useFerry();
  const shell = useShell();
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});

  function send(picking: Promise<PickedFile[]>): void {
    setState({ busy: true });
    picking
      .then((files) => codes.send(files))
      .then(
        (id) => {
          setState({});
          onStarted(id);
        },
        (cause) => setState({ error: describeError(cause) }),
      );
  }

  return {
    ...state,
    sendChosen(input) {
      if (input.files?.length) send(shell.takeFiles([...input.files]));
      // Otherwise choosing the same file again would not count as a change.
      input.value = '';
    },
    sendDropped(data) {
      if (state.busy) return;
      const picking = shell.takeDrop(data).then(({ files, folders }) => {
        if (folders.length === 0) return files;
        throw new FerryError('is-folder.by-code');
      });
      send(picking);
    },
  };
}
