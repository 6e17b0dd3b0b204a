"""The data folder, and the secret key that lives in it."""

import os
import secrets
import tempfile
from pathlib import Path


def data_folder() -> Path:
    folder = Path(os.environ.get("LABUNCERT_HOME") or "~/.labuncert").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SystemExit(f"LABUNCERT_HOME is “{folder}”, which cannot be made a folder: {error.strerror}.") from None
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        descriptor, draft = tempfile.mkstemp(dir=folder)  # readable by its owner alone
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_urlsafe(48))
        try:
            os.link(draft, path)  # of two processes that start together, the first wins
        except OSError:
            if not path.exists():  # a file system without hard links
                Path(draft).replace(path)
        Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()
