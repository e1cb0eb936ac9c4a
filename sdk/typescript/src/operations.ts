// Generated from docs/openapi.json by .ci/regenerate.

import type * as types from "./schema.js";
import { type CallOptions, type Paging, type Transport, type Waiting, type Writing, segment } from "./transport.js";
import { checkOptions } from "./unknown.js";

/** One method for each route. */
export class Operations {
  protected constructor(protected readonly transport: Transport) {}

  /** Send a photo. */
  createSourceAsset(
    body: types.CreateSourceAsset = {},
    options: CallOptions & Writing = {},
  ): Promise<types.SourceAsset> {
    checkOptions("createSourceAsset", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/source-assets", { ...options, body });
  }

  /** List stored photos, newest first. */
  listSourceAssets(
    filters: { from?: Date | string; to?: Date | string } = {},
    options: CallOptions & Paging = {},
  ): AsyncGenerator<types.SourceAsset> {
    checkOptions("listSourceAssets", filters, ["from", "to"]);
    checkOptions("listSourceAssets", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/source-assets", filters, options);
  }

  /** Get an ingest. */
  getSourceAsset(ingestId: string, options: CallOptions = {}): Promise<types.SourceAsset> {
    checkOptions("getSourceAsset", options, ["signal"]);
    return this.transport.json("GET", `/api/v1/source-assets/${segment(ingestId)}`, options);
  }

  /** Erase a photo and everything made from it. */
  deleteSourceAsset(ingestId: string, options: CallOptions & Writing = {}): Promise<types.ErasedSource> {
    checkOptions("deleteSourceAsset", options, ["signal", "idempotencyKey"]);
    return this.transport.json("DELETE", `/api/v1/source-assets/${segment(ingestId)}`, options);
  }

  /** Create a job. */
  createGeneration(
    body: types.CreateGeneration,
    options: CallOptions & Writing & Waiting = {},
  ): Promise<types.Generation> {
    checkOptions("createGeneration", options, ["signal", "idempotencyKey", "wait"]);
    return this.transport.json("POST", "/api/v1/generations", { ...options, body });
  }

  /** List jobs, newest first. */
  listGenerations(
    filters: {
      status?: types.JobStatus;
      reference?: string;
      batch_id?: string;
      from?: Date | string;
      to?: Date | string;
    } = {},
    options: CallOptions & Paging = {},
  ): AsyncGenerator<types.Generation> {
    checkOptions("listGenerations", filters, ["status", "reference", "batch_id", "from", "to"]);
    checkOptions("listGenerations", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/generations", filters, options);
  }

  /** Create up to 50 jobs for one listing. */
  createBatch(body: types.CreateBatch, options: CallOptions & Writing = {}): Promise<types.Batch> {
    checkOptions("createBatch", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/generations/batch", { ...options, body });
  }

  /** Price a job without running it. */
  estimateGeneration(body: types.CreateGeneration, options: CallOptions = {}): Promise<types.Estimate> {
    checkOptions("estimateGeneration", options, ["signal"]);
    return this.transport.json("POST", "/api/v1/generations/estimate", { ...options, body });
  }

  /** Sort photos into brackets and singles. */
  groupSourceAssets(body: types.GroupSourceAssets, options: CallOptions = {}): Promise<types.SourceGroups> {
    checkOptions("groupSourceAssets", options, ["signal"]);
    return this.transport.json("POST", "/api/v1/source-assets/groups", { ...options, body });
  }

  /** Preview a correction, free. */
  previewGeneration(body: types.CreateGeneration, options: CallOptions = {}): Promise<types.Preview> {
    checkOptions("previewGeneration", options, ["signal"]);
    return this.transport.json("POST", "/api/v1/generations/preview", { ...options, body });
  }

  /** Get a job. */
  getGeneration(jobId: string, options: CallOptions & Waiting = {}): Promise<types.Generation> {
    checkOptions("getGeneration", options, ["signal", "wait"]);
    return this.transport.json("GET", `/api/v1/generations/${segment(jobId)}`, options);
  }

  /** Erase a job's pictures. */
  deleteGeneration(jobId: string, options: CallOptions & Writing = {}): Promise<types.Generation> {
    checkOptions("deleteGeneration", options, ["signal", "idempotencyKey"]);
    return this.transport.json("DELETE", `/api/v1/generations/${segment(jobId)}`, options);
  }

  /** Get a batch and its jobs. */
  getBatch(batchId: string, options: CallOptions = {}): Promise<types.Batch> {
    checkOptions("getBatch", options, ["signal"]);
    return this.transport.json("GET", `/api/v1/batches/${segment(batchId)}`, options);
  }

  /** Get a preview. */
  getPreview(previewId: string, options: CallOptions & Waiting = {}): Promise<types.Preview> {
    checkOptions("getPreview", options, ["signal", "wait"]);
    return this.transport.json("GET", `/api/v1/previews/${segment(previewId)}`, options);
  }

  /** Check that the API answers. */
  getHealth(options: CallOptions = {}): Promise<types.Health> {
    checkOptions("getHealth", options, ["signal"]);
    return this.transport.json("GET", "/health", options);
  }

  /** Make a new job from the same photo. */
  regenerateGeneration(
    jobId: string,
    body: types.GenerationOptions = {},
    options: CallOptions & Writing & Waiting = {},
  ): Promise<types.Generation> {
    checkOptions("regenerateGeneration", options, ["signal", "idempotencyKey", "wait"]);
    return this.transport.json("POST", `/api/v1/generations/${segment(jobId)}/regenerate`, { ...options, body });
  }

  /** Preview a regenerate of a correction, free. */
  previewRegenerate(
    jobId: string,
    body: types.GenerationOptions = {},
    options: CallOptions = {},
  ): Promise<types.Preview> {
    checkOptions("previewRegenerate", options, ["signal"]);
    return this.transport.json("POST", `/api/v1/generations/${segment(jobId)}/preview`, { ...options, body });
  }

  /** Cancel a job. */
  cancelGeneration(jobId: string, options: CallOptions & Writing = {}): Promise<types.Generation> {
    checkOptions("cancelGeneration", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", `/api/v1/generations/${segment(jobId)}/cancel`, options);
  }

  /** Revoke a job's public link. */
  revokeDisclosure(jobId: string, options: CallOptions & Writing = {}): Promise<types.Generation> {
    checkOptions("revokeDisclosure", options, ["signal", "idempotencyKey"]);
    return this.transport.json("DELETE", `/api/v1/generations/${segment(jobId)}/disclosure`, options);
  }

  /** Get this period's usage. */
  getUsageSummary(options: CallOptions = {}): Promise<types.UsageSummary> {
    checkOptions("getUsageSummary", options, ["signal"]);
    return this.transport.json("GET", "/api/v1/usage/summary", options);
  }

  /** List the ledger, newest first. */
  listBillingEvents(
    filters: { from?: Date | string; to?: Date | string } = {},
    options: CallOptions & Paging = {},
  ): AsyncGenerator<types.BillingEvent> {
    checkOptions("listBillingEvents", filters, ["from", "to"]);
    checkOptions("listBillingEvents", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/billing/events", filters, options);
  }

  /** Make a style profile. */
  createStyleProfile(body: types.CreateStyleProfile, options: CallOptions & Writing = {}): Promise<types.StyleProfile> {
    checkOptions("createStyleProfile", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/style-profiles", { ...options, body });
  }

  /** List style profiles, newest first. */
  listStyleProfiles(options: CallOptions & Paging = {}): AsyncGenerator<types.StyleProfile> {
    checkOptions("listStyleProfiles", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/style-profiles", {}, options);
  }

  /** Get a style profile's current version. */
  getStyleProfile(name: string, options: CallOptions = {}): Promise<types.StyleProfile> {
    checkOptions("getStyleProfile", options, ["signal"]);
    return this.transport.json("GET", `/api/v1/style-profiles/${segment(name)}`, options);
  }

  /** Make a new version of a style profile. */
  updateStyleProfile(
    name: string,
    body: types.UpdateStyleProfile = {},
    options: CallOptions & Writing = {},
  ): Promise<types.StyleProfile> {
    checkOptions("updateStyleProfile", options, ["signal", "idempotencyKey"]);
    return this.transport.json("PATCH", `/api/v1/style-profiles/${segment(name)}`, { ...options, body });
  }

  /** Delete a style profile. */
  deleteStyleProfile(name: string, options: CallOptions & Writing = {}): Promise<types.StyleProfile> {
    checkOptions("deleteStyleProfile", options, ["signal", "idempotencyKey"]);
    return this.transport.json("DELETE", `/api/v1/style-profiles/${segment(name)}`, options);
  }

  /** List a style profile's versions, newest first. */
  listStyleProfileVersions(name: string, options: CallOptions & Paging = {}): AsyncGenerator<types.StyleProfile> {
    checkOptions("listStyleProfileVersions", options, ["signal", "pageSize"]);
    return this.transport.items(`/api/v1/style-profiles/${segment(name)}/versions`, {}, options);
  }

  /** Make a key. */
  createKey(body: types.CreateKey = {}, options: CallOptions & Writing = {}): Promise<types.IssuedKey> {
    checkOptions("createKey", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/keys", { ...options, body });
  }

  /** List keys, newest first. */
  listKeys(options: CallOptions & Paging = {}): AsyncGenerator<types.Key> {
    checkOptions("listKeys", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/keys", {}, options);
  }

  /** Make a key's successor. */
  rotateKey(keyId: string, body: types.RotateKey = {}, options: CallOptions & Writing = {}): Promise<types.IssuedKey> {
    checkOptions("rotateKey", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", `/api/v1/keys/${segment(keyId)}/rotate`, { ...options, body });
  }

  /** Revoke a key, from its next request on. */
  revokeKey(keyId: string, options: CallOptions & Writing = {}): Promise<types.Key> {
    checkOptions("revokeKey", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", `/api/v1/keys/${segment(keyId)}/revoke`, options);
  }

  /** Subscribe an endpoint. */
  createWebhook(body: types.WebhookFields = {}, options: CallOptions & Writing = {}): Promise<types.Webhook> {
    checkOptions("createWebhook", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/webhooks", { ...options, body });
  }

  /** List endpoints, newest first. */
  listWebhooks(options: CallOptions & Paging = {}): AsyncGenerator<types.Webhook> {
    checkOptions("listWebhooks", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/webhooks", {}, options);
  }

  /** Get an endpoint. */
  getWebhook(webhookId: string, options: CallOptions = {}): Promise<types.Webhook> {
    checkOptions("getWebhook", options, ["signal"]);
    return this.transport.json("GET", `/api/v1/webhooks/${segment(webhookId)}`, options);
  }

  /** Change an endpoint. */
  updateWebhook(
    webhookId: string,
    body: types.WebhookFields = {},
    options: CallOptions & Writing = {},
  ): Promise<types.Webhook> {
    checkOptions("updateWebhook", options, ["signal", "idempotencyKey"]);
    return this.transport.json("PATCH", `/api/v1/webhooks/${segment(webhookId)}`, { ...options, body });
  }

  /** Delete an endpoint. */
  deleteWebhook(webhookId: string, options: CallOptions & Writing = {}): Promise<types.Webhook> {
    checkOptions("deleteWebhook", options, ["signal", "idempotencyKey"]);
    return this.transport.json("DELETE", `/api/v1/webhooks/${segment(webhookId)}`, options);
  }

  /** Send an endpoint a test event. */
  testWebhook(webhookId: string, options: CallOptions & Writing = {}): Promise<types.WebhookDelivery> {
    checkOptions("testWebhook", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", `/api/v1/webhooks/${segment(webhookId)}/test`, options);
  }

  /** Get the default URL and the allowlist. */
  getWebhookSettings(options: CallOptions = {}): Promise<types.WebhookSettings> {
    checkOptions("getWebhookSettings", options, ["signal"]);
    return this.transport.json("GET", "/api/v1/webhooks/settings", options);
  }

  /** Change the default URL or the allowlist. */
  updateWebhookSettings(
    body: types.UpdateWebhookSettings = {},
    options: CallOptions & Writing = {},
  ): Promise<types.WebhookSettings> {
    checkOptions("updateWebhookSettings", options, ["signal", "idempotencyKey"]);
    return this.transport.json("PATCH", "/api/v1/webhooks/settings", { ...options, body });
  }

  /** Replace the signing secret. */
  rotateWebhookSecret(options: CallOptions & Writing = {}): Promise<types.RotatedSecret> {
    checkOptions("rotateWebhookSecret", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/webhooks/secret/rotate", options);
  }

  /** List deliveries, newest first. */
  listDeliveries(
    filters: { status?: types.DeliveryStatus; webhook_id?: string; from?: Date | string; to?: Date | string } = {},
    options: CallOptions & Paging = {},
  ): AsyncGenerator<types.WebhookDelivery> {
    checkOptions("listDeliveries", filters, ["status", "webhook_id", "from", "to"]);
    checkOptions("listDeliveries", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/webhooks/deliveries", filters, options);
  }

  /** Get a delivery and its attempts. */
  getDelivery(deliveryId: string, options: CallOptions = {}): Promise<types.WebhookDelivery> {
    checkOptions("getDelivery", options, ["signal"]);
    return this.transport.json("GET", `/api/v1/webhooks/deliveries/${segment(deliveryId)}`, options);
  }

  /** Send a delivery again. */
  redeliver(deliveryId: string, options: CallOptions & Writing = {}): Promise<types.WebhookDelivery> {
    checkOptions("redeliver", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", `/api/v1/webhooks/deliveries/${segment(deliveryId)}/redeliver`, options);
  }

  /** Ask for a sign-up code by email. */
  ensureAccount(body: types.EnsureAccount, options: CallOptions & Writing = {}): Promise<types.CodeSent> {
    checkOptions("ensureAccount", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/accounts/ensure", { ...options, body });
  }

  /** Trade a code for the first key. */
  activateAccount(body: types.ActivateAccount, options: CallOptions & Writing = {}): Promise<types.ActivatedAccount> {
    checkOptions("activateAccount", options, ["signal", "idempotencyKey"]);
    return this.transport.json("POST", "/api/v1/accounts/activate", { ...options, body });
  }

  /** List recent requests. */
  listRequests(
    filters: { from?: Date | string; to?: Date | string } = {},
    options: CallOptions & Paging = {},
  ): AsyncGenerator<types.LoggedRequest> {
    checkOptions("listRequests", filters, ["from", "to"]);
    checkOptions("listRequests", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/requests", filters, options);
  }

  /** List the image providers and their health. */
  listProviders(options: CallOptions & Paging = {}): AsyncGenerator<types.ProviderHealth> {
    checkOptions("listProviders", options, ["signal", "pageSize"]);
    return this.transport.items("/api/v1/providers", {}, options);
  }

  /** Find out which review the service runs. */
  getReviewInfo(options: CallOptions = {}): Promise<types.ReviewInfo> {
    checkOptions("getReviewInfo", options, ["signal"]);
    return this.transport.json("GET", "/api/v1/review", options);
  }
}
