/** The worker's whole script, which bundle.ts fills in. */
declare const WORKER_SOURCE: string;
