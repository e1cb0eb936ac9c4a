export { Restage, type JobSettings, type ListingSettings, type StageSettings } from "./client.js";
export * from "./errors.js";
export type { Photo } from "./photo.js";
export { Entry, Result, type Listing, type PendingResult } from "./result.js";
export type * from "./schema.js";
export type { CallOptions, ClientOptions, Paging, Waiting, Writing } from "./transport.js";
export { verifyWebhook } from "./webhooks.js";
