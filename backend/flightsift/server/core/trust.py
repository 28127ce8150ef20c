"""Whose certificates are believed when Flightsift connects to another server."""

import ssl

import certifi
import truststore


def tls_context() -> ssl.SSLContext:
    """Trust the system's store, where an office keeps its own authority, and the public ones."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context
