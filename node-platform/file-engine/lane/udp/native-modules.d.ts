// Neither package ships types. These are the parts that the UDP lane uses.

declare module 'udx-native' {
  import type { EventEmitter } from 'node:events';

  export interface UdxSocket extends EventEmitter<{ message: [bytes: Buffer, from: { host: string; port: number }] }> {
    bind(port: number, host: string): void;
    address(): { port: number };
    trySend(bytes: Uint8Array, port: number, host: string): void;
    setRecvBufferSize(bytes: number): void;
    close(): Promise<void>;
  }

  export interface UdxStream extends EventEmitter<{ drain: []; error: [Error]; close: [] }> {
    /** The smoothed round trip, in whole milliseconds. */
    readonly rtt: number;
    /** Packets sent again, modulo 2^16. */
    readonly retransmits: number;
    readonly mtu: number;
    connect(socket: UdxSocket, remoteId: number, port: number, host: string): void;
    /** `bytes` are not copied, and are in use until they have been acknowledged. */
    write(bytes: Uint8Array): boolean;
    /** Resolves when all that has been written is acknowledged. It may never settle once the stream has closed. */
    flush(): Promise<boolean>;
    destroy(): void;
  }

  export default class Udx {
    createSocket(): UdxSocket;
    /** Until it is connected, the stream drops each packet for which `firewall` is true. */
    createStream(id: number, options: { firewall(socket: UdxSocket, port: number, host: string): boolean }): UdxStream;
  }
}

declare module 'sodium-native' {
  type Bytes = Uint8Array;
  type SessionKeys = (rx: Bytes, tx: Bytes, publicKey: Bytes, secretKey: Bytes, theirKey: Bytes) => void;

  export interface Sodium {
    crypto_kx_keypair(publicKey: Bytes, secretKey: Bytes): void;
    crypto_kx_client_session_keys: SessionKeys;
    crypto_kx_server_session_keys: SessionKeys;
    crypto_secretstream_xchacha20poly1305_STATEBYTES: number;
    crypto_secretstream_xchacha20poly1305_TAG_MESSAGE: number;
    crypto_secretstream_xchacha20poly1305_init_push(state: Bytes, header: Bytes, key: Bytes): void;
    crypto_secretstream_xchacha20poly1305_init_pull(state: Bytes, header: Bytes, key: Bytes): void;
    crypto_secretstream_xchacha20poly1305_push(state: Bytes, sealed: Bytes, plain: Bytes, ad: null, tag: number): void;
    crypto_secretstream_xchacha20poly1305_pull(state: Bytes, plain: Bytes, tag: Bytes, sealed: Bytes): void;
  }

  const sodium: Sodium;
  export default sodium;
}
