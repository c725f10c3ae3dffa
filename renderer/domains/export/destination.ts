/** Where an export is saved. */
export interface Destination {
  /** `write` closes the stream; if it fails, nothing is left. Gives false if the person backs out. */
  saveStream(name: string, write: (sink: WritableStream<Uint8Array>) => Promise<void>): Promise<boolean>;
}
