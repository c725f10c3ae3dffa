import { createContext, useEffect, useState, type ReactNode } from 'react';
import { Arrivals } from '../../shell/arrivals';
import { useAttempt } from '../controls/toasts';
import { useFerry, useProvided, useShell } from './ferry-context';

const ArrivalsContext = createContext<Arrivals | undefined>(undefined);

export function useArrivals(): Arrivals {
  return useProvided(ArrivalsContext);
}

export function ArrivalsProvider({ children }: { children: ReactNode }): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const attempt = useAttempt();
  const [arrivals] = useState(() => new Arrivals(ferry, shell));

  useEffect(() => {
    const subscription = arrivals.saves().subscribe((saving) => attempt(saving));
    return () => subscription.unsubscribe();
  }, [arrivals, attempt]);

  return <ArrivalsContext value={arrivals}>{children}</ArrivalsContext>;
}
