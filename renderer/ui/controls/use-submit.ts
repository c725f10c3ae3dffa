import { useState, type SyntheticEvent } from 'react';
import { describeError } from '../../../shared-kernel/errors/describe';

interface Submission {
  busy: boolean;
  error?: string;
  submit: (event: SyntheticEvent) => void;
}

/** Runs `action` once at a time, and keeps its failure to be shown. */
export function useSubmit(action: () => Promise<unknown>): Submission {
  const [state, setState] = useState<Omit<Submission, 'submit'>>({ busy: false });
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    if (state.busy) return;
    setState({ busy: true });
    action().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, error: describeError(error) }),
    );
  }
  return { ...state, submit };
}
