# Generated from docs/openapi.json by .ci/regenerate.
"""One method for each route."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import Unpack, cast

from .. import types
from .._request import segment
from .transport import AsyncTransport


class AsyncOperations:
    _transport: AsyncTransport

    async def create_source_asset(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.CreateSourceAsset]
    ) -> types.SourceAsset:
        """Send a photo."""
        return cast(
            types.SourceAsset,
            await self._transport.json("POST", "/api/v1/source-assets", key=idempotency_key, body=body),
        )

    def list_source_assets(
        self, /, *, from_: datetime | str | None = None, to: datetime | str | None = None, page_size: int | None = None
    ) -> AsyncIterator[types.SourceAsset]:
        """List stored photos, newest first."""
        return self._transport.items("/api/v1/source-assets", {"from": from_, "to": to, "limit": page_size})

    async def get_source_asset(self, ingest_id: str, /) -> types.SourceAsset:
        """Get an ingest."""
        return cast(types.SourceAsset, await self._transport.json("GET", f"/api/v1/source-assets/{segment(ingest_id)}"))

    async def delete_source_asset(self, ingest_id: str, /, *, idempotency_key: str | None = None) -> types.ErasedSource:
        """Erase a photo and everything made from it."""
        return cast(
            types.ErasedSource,
            await self._transport.json("DELETE", f"/api/v1/source-assets/{segment(ingest_id)}", key=idempotency_key),
        )

    async def create_generation(
        self, /, *, idempotency_key: str | None = None, wait: int | None = None, **body: Unpack[types.CreateGeneration]
    ) -> types.Generation:
        """Create a job."""
        return cast(
            types.Generation,
            await self._transport.json("POST", "/api/v1/generations", key=idempotency_key, wait=wait, body=body),
        )

    def list_generations(
        self,
        /,
        *,
        status: types.JobStatus | None = None,
        reference: str | None = None,
        batch_id: str | None = None,
        from_: datetime | str | None = None,
        to: datetime | str | None = None,
        page_size: int | None = None,
    ) -> AsyncIterator[types.Generation]:
        """List jobs, newest first."""
        return self._transport.items(
            "/api/v1/generations",
            {
                "status": status,
                "reference": reference,
                "batch_id": batch_id,
                "from": from_,
                "to": to,
                "limit": page_size,
            },
        )

    async def create_batch(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.CreateBatch]
    ) -> types.Batch:
        """Create up to 50 jobs for one listing."""
        return cast(
            types.Batch, await self._transport.json("POST", "/api/v1/generations/batch", key=idempotency_key, body=body)
        )

    async def estimate_generation(self, /, **body: Unpack[types.CreateGeneration]) -> types.Estimate:
        """Price a job without running it."""
        return cast(types.Estimate, await self._transport.json("POST", "/api/v1/generations/estimate", body=body))

    async def group_source_assets(self, /, **body: Unpack[types.GroupSourceAssets]) -> types.SourceGroups:
        """Sort photos into brackets and singles."""
        return cast(types.SourceGroups, await self._transport.json("POST", "/api/v1/source-assets/groups", body=body))

    async def preview_generation(self, /, **body: Unpack[types.CreateGeneration]) -> types.Preview:
        """Preview a correction, free."""
        return cast(types.Preview, await self._transport.json("POST", "/api/v1/generations/preview", body=body))

    async def get_generation(self, job_id: str, /, *, wait: int | None = None) -> types.Generation:
        """Get a job."""
        return cast(
            types.Generation, await self._transport.json("GET", f"/api/v1/generations/{segment(job_id)}", wait=wait)
        )

    async def delete_generation(self, job_id: str, /, *, idempotency_key: str | None = None) -> types.Generation:
        """Erase a job's pictures."""
        return cast(
            types.Generation,
            await self._transport.json("DELETE", f"/api/v1/generations/{segment(job_id)}", key=idempotency_key),
        )

    async def get_batch(self, batch_id: str, /) -> types.Batch:
        """Get a batch and its jobs."""
        return cast(types.Batch, await self._transport.json("GET", f"/api/v1/batches/{segment(batch_id)}"))

    async def get_preview(self, preview_id: str, /, *, wait: int | None = None) -> types.Preview:
        """Get a preview."""
        return cast(
            types.Preview, await self._transport.json("GET", f"/api/v1/previews/{segment(preview_id)}", wait=wait)
        )

    async def get_health(self, /) -> types.Health:
        """Check that the API answers."""
        return cast(types.Health, await self._transport.json("GET", "/health"))

    async def regenerate_generation(
        self,
        job_id: str,
        /,
        *,
        idempotency_key: str | None = None,
        wait: int | None = None,
        **body: Unpack[types.GenerationOptions],
    ) -> types.Generation:
        """Make a new job from the same photo."""
        return cast(
            types.Generation,
            await self._transport.json(
                "POST", f"/api/v1/generations/{segment(job_id)}/regenerate", key=idempotency_key, wait=wait, body=body
            ),
        )

    async def preview_regenerate(self, job_id: str, /, **body: Unpack[types.GenerationOptions]) -> types.Preview:
        """Preview a regenerate of a correction, free."""
        return cast(
            types.Preview,
            await self._transport.json("POST", f"/api/v1/generations/{segment(job_id)}/preview", body=body),
        )

    async def cancel_generation(self, job_id: str, /, *, idempotency_key: str | None = None) -> types.Generation:
        """Cancel a job."""
        return cast(
            types.Generation,
            await self._transport.json("POST", f"/api/v1/generations/{segment(job_id)}/cancel", key=idempotency_key),
        )

    async def revoke_disclosure(self, job_id: str, /, *, idempotency_key: str | None = None) -> types.Generation:
        """Revoke a job's public link."""
        return cast(
            types.Generation,
            await self._transport.json(
                "DELETE", f"/api/v1/generations/{segment(job_id)}/disclosure", key=idempotency_key
            ),
        )

    async def get_usage_summary(self, /) -> types.UsageSummary:
        """Get this period's usage."""
        return cast(types.UsageSummary, await self._transport.json("GET", "/api/v1/usage/summary"))

    def list_billing_events(
        self, /, *, from_: datetime | str | None = None, to: datetime | str | None = None, page_size: int | None = None
    ) -> AsyncIterator[types.BillingEvent]:
        """List the ledger, newest first."""
        return self._transport.items("/api/v1/billing/events", {"from": from_, "to": to, "limit": page_size})

    async def create_style_profile(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.CreateStyleProfile]
    ) -> types.StyleProfile:
        """Make a style profile."""
        return cast(
            types.StyleProfile,
            await self._transport.json("POST", "/api/v1/style-profiles", key=idempotency_key, body=body),
        )

    def list_style_profiles(self, /, *, page_size: int | None = None) -> AsyncIterator[types.StyleProfile]:
        """List style profiles, newest first."""
        return self._transport.items("/api/v1/style-profiles", {"limit": page_size})

    async def get_style_profile(self, name: str, /) -> types.StyleProfile:
        """Get a style profile's current version."""
        return cast(types.StyleProfile, await self._transport.json("GET", f"/api/v1/style-profiles/{segment(name)}"))

    async def update_style_profile(
        self, name: str, /, *, idempotency_key: str | None = None, **body: Unpack[types.UpdateStyleProfile]
    ) -> types.StyleProfile:
        """Make a new version of a style profile."""
        return cast(
            types.StyleProfile,
            await self._transport.json(
                "PATCH", f"/api/v1/style-profiles/{segment(name)}", key=idempotency_key, body=body
            ),
        )

    async def delete_style_profile(self, name: str, /, *, idempotency_key: str | None = None) -> types.StyleProfile:
        """Delete a style profile."""
        return cast(
            types.StyleProfile,
            await self._transport.json("DELETE", f"/api/v1/style-profiles/{segment(name)}", key=idempotency_key),
        )

    def list_style_profile_versions(
        self, name: str, /, *, page_size: int | None = None
    ) -> AsyncIterator[types.StyleProfile]:
        """List a style profile's versions, newest first."""
        return self._transport.items(f"/api/v1/style-profiles/{segment(name)}/versions", {"limit": page_size})

    async def create_key(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.CreateKey]
    ) -> types.IssuedKey:
        """Make a key."""
        return cast(types.IssuedKey, await self._transport.json("POST", "/api/v1/keys", key=idempotency_key, body=body))

    def list_keys(self, /, *, page_size: int | None = None) -> AsyncIterator[types.Key]:
        """List keys, newest first."""
        return self._transport.items("/api/v1/keys", {"limit": page_size})

    async def rotate_key(
        self, key_id: str, /, *, idempotency_key: str | None = None, **body: Unpack[types.RotateKey]
    ) -> types.IssuedKey:
        """Make a key's successor."""
        return cast(
            types.IssuedKey,
            await self._transport.json(
                "POST", f"/api/v1/keys/{segment(key_id)}/rotate", key=idempotency_key, body=body
            ),
        )

    async def revoke_key(self, key_id: str, /, *, idempotency_key: str | None = None) -> types.Key:
        """Revoke a key, from its next request on."""
        return cast(
            types.Key, await self._transport.json("POST", f"/api/v1/keys/{segment(key_id)}/revoke", key=idempotency_key)
        )

    async def create_webhook(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.WebhookFields]
    ) -> types.Webhook:
        """Subscribe an endpoint."""
        return cast(
            types.Webhook, await self._transport.json("POST", "/api/v1/webhooks", key=idempotency_key, body=body)
        )

    def list_webhooks(self, /, *, page_size: int | None = None) -> AsyncIterator[types.Webhook]:
        """List endpoints, newest first."""
        return self._transport.items("/api/v1/webhooks", {"limit": page_size})

    async def get_webhook(self, webhook_id: str, /) -> types.Webhook:
        """Get an endpoint."""
        return cast(types.Webhook, await self._transport.json("GET", f"/api/v1/webhooks/{segment(webhook_id)}"))

    async def update_webhook(
        self, webhook_id: str, /, *, idempotency_key: str | None = None, **body: Unpack[types.WebhookFields]
    ) -> types.Webhook:
        """Change an endpoint."""
        return cast(
            types.Webhook,
            await self._transport.json(
                "PATCH", f"/api/v1/webhooks/{segment(webhook_id)}", key=idempotency_key, body=body
            ),
        )

    async def delete_webhook(self, webhook_id: str, /, *, idempotency_key: str | None = None) -> types.Webhook:
        """Delete an endpoint."""
        return cast(
            types.Webhook,
            await self._transport.json("DELETE", f"/api/v1/webhooks/{segment(webhook_id)}", key=idempotency_key),
        )

    async def test_webhook(self, webhook_id: str, /, *, idempotency_key: str | None = None) -> types.WebhookDelivery:
        """Send an endpoint a test event."""
        return cast(
            types.WebhookDelivery,
            await self._transport.json("POST", f"/api/v1/webhooks/{segment(webhook_id)}/test", key=idempotency_key),
        )

    async def get_webhook_settings(self, /) -> types.WebhookSettings:
        """Get the default URL and the allowlist."""
        return cast(types.WebhookSettings, await self._transport.json("GET", "/api/v1/webhooks/settings"))

    async def update_webhook_settings(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.UpdateWebhookSettings]
    ) -> types.WebhookSettings:
        """Change the default URL or the allowlist."""
        return cast(
            types.WebhookSettings,
            await self._transport.json("PATCH", "/api/v1/webhooks/settings", key=idempotency_key, body=body),
        )

    async def rotate_webhook_secret(self, /, *, idempotency_key: str | None = None) -> types.RotatedSecret:
        """Replace the signing secret."""
        return cast(
            types.RotatedSecret,
            await self._transport.json("POST", "/api/v1/webhooks/secret/rotate", key=idempotency_key),
        )

    def list_deliveries(
        self,
        /,
        *,
        status: types.DeliveryStatus | None = None,
        webhook_id: str | None = None,
        from_: datetime | str | None = None,
        to: datetime | str | None = None,
        page_size: int | None = None,
    ) -> AsyncIterator[types.WebhookDelivery]:
        """List deliveries, newest first."""
        return self._transport.items(
            "/api/v1/webhooks/deliveries",
            {"status": status, "webhook_id": webhook_id, "from": from_, "to": to, "limit": page_size},
        )

    async def get_delivery(self, delivery_id: str, /) -> types.WebhookDelivery:
        """Get a delivery and its attempts."""
        return cast(
            types.WebhookDelivery,
            await self._transport.json("GET", f"/api/v1/webhooks/deliveries/{segment(delivery_id)}"),
        )

    async def redeliver(self, delivery_id: str, /, *, idempotency_key: str | None = None) -> types.WebhookDelivery:
        """Send a delivery again."""
        return cast(
            types.WebhookDelivery,
            await self._transport.json(
                "POST", f"/api/v1/webhooks/deliveries/{segment(delivery_id)}/redeliver", key=idempotency_key
            ),
        )

    async def ensure_account(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.EnsureAccount]
    ) -> types.CodeSent:
        """Ask for a sign-up code by email."""
        return cast(
            types.CodeSent,
            await self._transport.json("POST", "/api/v1/accounts/ensure", key=idempotency_key, body=body),
        )

    async def activate_account(
        self, /, *, idempotency_key: str | None = None, **body: Unpack[types.ActivateAccount]
    ) -> types.ActivatedAccount:
        """Trade a code for the first key."""
        return cast(
            types.ActivatedAccount,
            await self._transport.json("POST", "/api/v1/accounts/activate", key=idempotency_key, body=body),
        )

    def list_requests(
        self, /, *, from_: datetime | str | None = None, to: datetime | str | None = None, page_size: int | None = None
    ) -> AsyncIterator[types.LoggedRequest]:
        """List recent requests."""
        return self._transport.items("/api/v1/requests", {"from": from_, "to": to, "limit": page_size})

    def list_providers(self, /, *, page_size: int | None = None) -> AsyncIterator[types.ProviderHealth]:
        """List the image providers and their health."""
        return self._transport.items("/api/v1/providers", {"limit": page_size})

    async def get_review_info(self, /) -> types.ReviewInfo:
        """Find out which review the service runs."""
        return cast(types.ReviewInfo, await self._transport.json("GET", "/api/v1/review"))
