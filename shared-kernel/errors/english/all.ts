import { browserWording } from './browser';
import { chatWording } from './chat';
import { codesWording } from './codes';
import { downloadsWording } from './downloads';
import { filesWording } from './files';
import { generalWording } from './general';
import { networkWording } from './network';
import { platformWording } from './platform';
import { relayWording } from './relay';
import { storageWording } from './storage';
import { uiWording } from './ui';

/** Every error code that there is, with its parameters and its sentence. */
export const english = {
  ...generalWording,
  ...chatWording,
  ...networkWording,
  ...codesWording,
  ...filesWording,
  ...downloadsWording,
  ...storageWording,
  ...relayWording,
  ...platformWording,
  ...browserWording,
  ...uiWording,
};
