import { createContext, use, type Context } from 'react';
import type { Ferry } from '../../domains/ferry';
import type { Shell } from '../../shell/shell';

export function useProvided<T>(context: Context<T | undefined>): T {
  const value = use(context);
  if (value === undefined) throw new Error('A component is outside the provider that it needs.');
  return value;
}

export const FerryContext = createContext<Ferry | undefined>(undefined);

export function useFerry(): Ferry {
  return useProvided(FerryContext);
}

export const ShellContext = createContext<Shell | undefined>(undefined);

export function useShell(): Shell {
  return useProvided(ShellContext);
}
