"""A real OpenID provider on loopback, which can be made to sign what it should not."""

import hashlib
import logging
import threading
from base64 import urlsafe_b64encode
from urllib.parse import parse_qs, urlsplit

import flask
import oidc_provider_mock
from joserfc import jws, jwt
from joserfc.jwk import RSAKey
from werkzeug.serving import make_server

CLIENT = "couplematch"


class Provider:
    """Every ID token is signed again, with the claims in `forged` changed, by `signer`.

    The provider itself does not check PKCE, so that is done here.
    """

    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self.key = self.signer = RSAKey.generate_key(parameters={"kid": "test"})
        self.forged, self._challenges = {}, {}
        app = oidc_provider_mock.app(require_nonce=True)
        app.after_request(self._amend)
        self._server = make_server("127.0.0.1", 0, app, threaded=True)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()

    def settings(self):
        return {"oidc_issuer": self.url, "oidc_client_id": CLIENT, "oidc_client_secret": "secret"}

    def _amend(self, reply):
        request = flask.request
        if request.path == "/jwks":
            return flask.jsonify(keys=[self.key.as_dict(private=False)])
        for code in parse_qs(urlsplit(reply.location or "").query).get("code", ()):
            assert request.args["code_challenge_method"] == "S256"
            self._challenges[code] = request.args["code_challenge"]
        if request.path == "/oauth2/token" and reply.status_code == 200:
            digest = hashlib.sha256(request.form["code_verifier"].encode()).digest()
            assert urlsafe_b64encode(digest).decode()[:-1] == self._challenges[request.form["code"]]
            given = flask.json.loads(jws.extract_compact(reply.json["id_token"].encode()).payload)
            signed = jwt.encode({"alg": "RS256", "kid": "test"}, given | self.forged, self.signer)
            return flask.jsonify(reply.json | {"id_token": signed})
        return reply
