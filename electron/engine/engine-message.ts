/** From main to the file engine. `start` and `page` each come with a port to answer calls on. */
export type EngineMessage =
  { type: 'start'; profileDir: string; grantKey: string } | { type: 'page' } | { type: 'stop' };
