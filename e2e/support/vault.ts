import { expect } from '@playwright/test';
import type { Person } from './person';

export const PASSPHRASE = 'correct horse battery';

export async function setVault(person: Person, on: boolean): Promise<void> {
  await person.button('Settings').click();
  await person.page.getByRole('switch', { name: 'Encrypt files on this computer' }).setChecked(on);
  if (on) await person.textbox('Vault passphrase').fill(PASSPHRASE);
  await person.button('Save').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

export async function unlock(person: Person, ...wrongFirst: string[]): Promise<void> {
  await person.button('Unlock vault').click();
  for (const passphrase of [...wrongFirst, PASSPHRASE]) {
    await person.textbox('Vault passphrase').fill(passphrase);
    await person.button('Unlock').click();
    if (passphrase !== PASSPHRASE) await expect(person.page.getByRole('alert')).toContainText('Wrong passphrase');
  }
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

export const progress = ({ page }: Person) => page.getByRole('progressbar', { name: /crypting files/ });
export const moved = (person: Person) => expect(progress(person)).toBeHidden({ timeout: 60_000 });
