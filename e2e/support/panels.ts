import type { Locator } from '@playwright/test';
import type { Person } from './person';

export function member({ page }: Person, name: string): Locator {
  return page.getByRole('complementary', { name: 'Members' }).getByRole('listitem').filter({ hasText: name });
}

export function sidebar({ page }: Person): Locator {
  return page.getByRole('navigation', { name: 'Conversations' });
}

export async function search({ page }: Person, query: string): Promise<Locator> {
  await page.getByRole('searchbox', { name: 'Search' }).fill(query);
  return page.getByRole('region', { name: 'Search results' });
}
