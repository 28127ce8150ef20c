"""Settings, read from FLIGHTSIFT_* environment variables. The defaults need no other server."""

from contextlib import suppress
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, ValidationInfo, field_validator
from pydantic_core import PydanticCustomError
from pydantic_settings import BaseSettings, SettingsConfigDict

_SCHEMES = {
    "database_url": (
        ("postgresql", "postgres", "sqlite"),
        "postgresql://user:password@host/database",
    ),
    "broker_url": (("redis", "rediss"), "redis://host"),
    "public_url": (("http", "https"), "https://host"),
    "tile_url": (("http", "https"), "https://host/{z}/{x}/{y}.png"),
    "terrain_url": (("http", "https"), "https://host/{latitude}{longitude}.hgt.zip"),
    "oidc_issuer": (("http", "https"), "https://host/path"),
    "smtp_url": (("smtp", "smtps"), "smtp://user:password@host:587"),
}


def is_loopback(url: str) -> bool:
    """Whether a URL points at this machine by localhost, 127.0.0.1 or ::1."""
    return urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="FLIGHTSIFT_", env_ignore_empty=True, hide_input_in_errors=True
    )

    data_dir: Path = Field(default=Path("flightsift-data"), validate_default=True)
    database_url: str | None = None
    broker_url: str | None = None
    blob_url: str | None = None
    key_prefix: str = "flightsift"
    worker_processes: int = Field(default=2, ge=1)
    public_url: str | None = None
    smtp_url: str | None = None
    mail_from: str | None = None
    tile_url: str | None = None
    tile_credit: str = ""
    terrain_url: str | None = None
    oidc_issuer: str | None = None
    oidc_client_id: str = Field(default="", validate_default=True)
    oidc_client_secret: str | None = None
    oidc_scopes: str = "openid profile email"
    oidc_groups_claim: str = "groups"
    heartbeat_file: Path | None = None
    lease_s: float = Field(default=30, ge=1)
    job_limit_s: float = Field(default=3600, ge=1)
    training_limit_s: float = Field(default=12 * 3600, ge=1)
    job_memory_bytes: int | None = Field(default=None, ge=1024**2)
    log_level: Literal["debug", "info", "warning", "error"] = "warning"
    allowed_hosts: str = ""
    trusted_proxies: str = "127.0.0.1,::1"
    requests_per_minute: int = Field(default=6000, ge=1)
    max_upload_bytes: int = Field(default=20 * 1024**3, ge=1)

    @field_validator(*_SCHEMES)
    @classmethod
    def _plausible(cls, url: str | None, field: ValidationInfo) -> str | None:
        schemes, example = _SCHEMES[field.field_name or ""]
        with suppress(ValueError):
            parts = urlsplit(url or "")
            if url is None or (parts.scheme.partition("+")[0] in schemes and parts.port != 0):
                return url
        raise PydanticCustomError("url", f"it should look like {example}")

    @field_validator("tile_url")
    @classmethod
    def _names_a_tile(cls, url: str | None) -> str | None:
        if url and not all(f"{{{name}}}" in url for name in "zxy"):
            raise PydanticCustomError("url", "it should hold {z}, {x} and {y}")
        return url

    @field_validator("terrain_url")
    @classmethod
    def _names_a_square(cls, url: str | None) -> str | None:
        if url and not ("{latitude}" in url and "{longitude}" in url):
            raise PydanticCustomError("url", "it should hold {latitude} and {longitude}")
        return url

    @field_validator("oidc_issuer")
    @classmethod
    def _is_encrypted(cls, url: str | None) -> str | None:
        if url and urlsplit(url).scheme == "http" and not is_loopback(url):
            raise PydanticCustomError("url", "it should begin with https://")
        return url

    @field_validator("oidc_client_id")
    @classmethod
    def _goes_with_an_issuer(cls, client_id: str, others: ValidationInfo) -> str:
        if others.data.get("oidc_issuer") and not client_id:
            raise PydanticCustomError("missing", "it is needed with FLIGHTSIFT_OIDC_ISSUER")
        return client_id

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().resolve()

    def environment(self) -> dict[str, str]:
        """Return the environment variables that give a child process these same settings."""
        values = self.model_dump(exclude_none=True)
        return {f"FLIGHTSIFT_{name.upper()}": str(value) for name, value in values.items()}
