"""The client for Restage: `Restage().enhance("room.jpg").save("out.jpg")`."""

from . import types
from ._async.client import AsyncRestage
from ._async.result import AsyncEntry, AsyncListing, AsyncResult
from ._photo import Photo
from ._sync.client import Restage
from ._sync.result import Entry, Listing, Result
from .errors import (
    APIError,
    AuthenticationError,
    ConflictError,
    InvalidRequestError,
    JobFailedError,
    NetworkError,
    NotFoundError,
    PermissionDeniedError,
    PhotoRejectedError,
    QuotaError,
    RateLimitError,
    RestageError,
    ServerError,
    SignatureError,
    WaitTimeoutError,
)
from .webhooks import verify_webhook

__all__ = [
    "APIError",
    "AsyncEntry",
    "AsyncListing",
    "AsyncRestage",
    "AsyncResult",
    "AuthenticationError",
    "ConflictError",
    "Entry",
    "InvalidRequestError",
    "JobFailedError",
    "Listing",
    "NetworkError",
    "NotFoundError",
    "PermissionDeniedError",
    "Photo",
    "PhotoRejectedError",
    "QuotaError",
    "RateLimitError",
    "Restage",
    "RestageError",
    "Result",
    "ServerError",
    "SignatureError",
    "WaitTimeoutError",
    "types",
    "verify_webhook",
]
