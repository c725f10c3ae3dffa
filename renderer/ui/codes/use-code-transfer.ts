import type { CodeTransferView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useLive } from '../app/use-observable';

export function useCodeTransfer(id: string | undefined): CodeTransferView | undefined {
  return useLive(useFerry().codes.transfers$).find((view) => view.id === id);
}
