import { useState } from 'react';
import { describeError } from '../../../shared-kernel/errors/describe';
import type { Picked } from '../../shell/shell';
import { useFerry, useShell } from '../app/ferry-context';

export interface SendByCode {
  busy?: boolean;
  error?: string;
  sendChosen: (input: HTMLInputElement) => void;
  sendFolder: () => void;
  sendDropped: (data: DataTransfer) => void;
}

/** Gets a code for files and folders that were chosen or dropped, and gives the transfer's id to `onStarted`. */
export function useSendByCode(onStarted: (id: string) => void): SendByCode {
  const { codes } = useFerry();
  const shell = useShell();
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});

  function send(picking: Promise<Picked | undefined>): void {
    setState({ busy: true });
    picking
      .then((picked) => picked && codes.send(picked.files, picked.folders))
      .then(
        (id) => {
          setState({});
          if (id) onStarted(id);
        },
        (cause) => setState({ error: describeError(cause) }),
      );
  }

  return {
    ...state,
    sendChosen(input) {
      if (input.files?.length) send(shell.takeFiles([...input.files]).then((files) => ({ files, folders: [] })));
      // Otherwise choosing the same file again would not count as a change.
      input.value = '';
    },
    sendFolder() {
      if (!state.busy) send(shell.pickFolder().then((folder) => folder && { files: [], folders: [folder] }));
    },
    sendDropped(data) {
      if (!state.busy) send(shell.takeDrop(data));
    },
  };
}
