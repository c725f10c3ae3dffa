// One `/// <reference>` in a library's types would bring a whole platform back. These lines would then fail.

// @ts-expect-error The DOM's types must be absent.
export type Dom = typeof document;
// @ts-expect-error A worker's types must be absent.
export type Worker = typeof importScripts;
// @ts-expect-error Node's types must be absent.
export type Node = typeof process;
