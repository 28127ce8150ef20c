"""A real OpenID provider for tests: Canaille, on loopback, with its users in memory."""

import re
import threading
from contextlib import contextmanager

import httpx
from canaille import create_app
from canaille.app import models
from joserfc.jwk import RSAKey
from werkzeug.serving import make_server

from harness.support import PASSWORD, free_port

CLIENT = {"oidc_client_id": "flightsift", "oidc_client_secret": "for the tests only"}


class Provider:
    def __init__(self, port):
        self.issuer = f"http://127.0.0.1:{port}"
        key = RSAKey.generate_key(2048, auto_kid=True).as_dict(private=True)
        own = {"DATABASE": "memory", "CAPTCHA_ENABLED": False, "SMTP": None, "JAVASCRIPT": False}
        self.app = create_app(
            {
                "SECRET_KEY": "test",
                "SERVER_NAME": f"127.0.0.1:{port}",
                "PREFERRED_URL_SCHEME": "http",
            }
            | {"CANAILLE": own, "CANAILLE_OIDC": {"ACTIVE_JWKS": [key]}}
        )

    @contextmanager
    def directory(self):
        with self.app.app_context():
            yield self.app.backend

    def register(self, client_id, return_to, audience=None):
        """A client whose tokens are for itself, or else for the client named `audience`."""
        with self.directory() as directory:
            client = directory.get(models.Client, client_id=client_id) or models.Client(
                client_id=client_id,
                client_name=client_id,
                client_secret=CLIENT["oidc_client_secret"],
                client_uri="http://127.0.0.1",
                redirect_uris=[return_to],
                grant_types=["authorization_code"],
                response_types=["code"],
                scope=["openid", "profile", "email", "groups"],
                token_endpoint_auth_method="client_secret_basic",
            )
            directory.save(client)
            client.audience = [directory.get(models.Client, client_id=audience or client_id)]
            directory.save(client)

    def set_groups(self, name, *group_names):
        with self.directory() as directory:
            user = directory.get(models.User, user_name=name) or models.User(
                user_name=name, display_name=name, password=PASSWORD
            )
            directory.save(user)
            groups = [
                directory.get(models.Group, display_name=each) or models.Group(display_name=each)
                for each in group_names
            ]
            for group in groups:
                directory.save(group)
            user.groups = groups
            directory.save(user)

    def _drop_unused_codes(self):
        """In memory, Canaille looks up a code by "this code or this client", and takes any match.

        So only one code may wait at a time.
        """
        with self.directory() as directory:
            for code in directory.query(models.AuthorizationCode):
                directory.delete(code)

    def answer(self, url, name):
        """Sign in on the provider's own pages, and return the address that it sends one back to."""
        self._drop_unused_codes()
        fields = {"login": name, "password": PASSWORD, "answer": "accept"}
        with httpx.Client(trust_env=False) as browser:
            page = browser.get(url)
            for _ in range(10):
                if not page.is_redirect:
                    csrf = re.search(r'name="csrf_token"[^>]*value="([^"]+)"', page.text)
                    assert csrf, page.text
                    page = browser.post(page.url, data=fields | {"csrf_token": csrf[1]})
                elif str(page.next_request.url).startswith(self.issuer):
                    page = browser.send(page.next_request)
                else:
                    return page.headers["location"]
        raise AssertionError(page.text)


@contextmanager
def running_provider():
    provider = Provider(port := free_port())
    server = make_server("127.0.0.1", port, provider.app, threaded=True)
    (thread := threading.Thread(target=server.serve_forever)).start()
    try:
        yield provider
    finally:
        server.shutdown()
        thread.join()
