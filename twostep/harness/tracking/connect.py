"""Choosing how a sweep reaches its store, and refusing a store that cannot work."""

import os
from urllib.parse import urlparse

from twostep.errors import InputError
from twostep.harness.config.settings import Settings
from twostep.harness.messages import without_passwords
from twostep.harness.tracking.destination import Destination
from twostep.harness.tracking.direct import open_direct
from twostep.harness.tracking.retry import Patience


def connect(settings: Settings, patience: Patience) -> Destination:
    """The store's experiment, which is made if it is missing, as is the local store."""
    if settings.tracking_uri is None and (direct := open_direct(settings)):
        return direct
    from twostep.harness.tracking.store import open_store

    return open_store(settings, patience=patience)


def require_usable(settings: Settings) -> None:
    """Refuse MLflow's store of plain files, as MLflow does unless the user has opted in."""
    uri = settings.tracking_uri
    if uri is None or settings.is_served or urlparse(uri).scheme not in {"", "file"}:
        return
    if os.environ.get("MLFLOW_ALLOW_FILE_STORE", "").lower() not in {"true", "1"}:
        name = "MLFLOW_TRACKING_URI" if uri == os.environ.get("MLFLOW_TRACKING_URI") else None
        raise InputError(
            f"{name or 'tracking_uri'}={without_passwords(uri)} is a store of plain files, which "
            "MLflow has retired; leave it out for a database in results_dir, or give "
            "sqlite:///FILE or http://HOST:PORT"
        )
