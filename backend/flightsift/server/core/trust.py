"""The certificate authorities that Flightsift trusts when it connects to another server."""

import ssl

import certifi
import truststore


def tls_context() -> ssl.SSLContext:
    """Return a TLS context that trusts the public certificate authorities and the system's store.

    An office keeps its own authority in the system's store.
    """
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context
