"""Signing in through an OpenID provider, in the browser."""

import time
from urllib.parse import urlsplit

import pytest
from joserfc.jwk import RSAKey
from playwright.sync_api import expect

from tests.console.browsing import MARKET, Visitor
from tests.mailing import address
from tests.providing import CLIENT, Provider
from tests.serving import Admin, Server

START = "Sign in with your organisation's account"
FAILED = "That sign-in did not go through"
pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")  # of the provider


@pytest.fixture(scope="module")
def provider():
    with Provider() as running:
        yield running


@pytest.fixture(scope="module")
def admin(provider, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sign-on")
    with Server(f"sqlite:///{folder}/match.db", folder, **provider.settings()) as server:
        admin = Admin.of_new_match(server, MARKET)
        admin.patch("residents/r4", {"email": address(admin, "r4")})
        yield admin


@pytest.fixture
def me(browser, provider, admin):
    """Somebody at the provider's own page, who has come from the console's."""
    provider.signer = provider.key
    provider.forged = {"email": address(admin, "R4"), "email_verified": True}
    visitor = Visitor(browser, admin.server.url)
    # The provider's page asks the internet for its styles.
    visitor.page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda r: r.abort())
    visitor.open(None)
    visitor.main.get_by_role("link", name=START).click()
    visitor.page.locator("input[name=sub]").fill("somebody")
    yield visitor
    visitor.page.context.close()


def authorize(me):
    me.page.get_by_role("button", name="Authorize", exact=True).click()


def sees_refusal(me, admin, words, issued):
    me.sees(words)
    assert admin.get("tokens")["total"] == issued


def test_a_verified_address_signs_in_and_the_way_there_cannot_be_used_again(me, admin):
    with me.page.expect_response("**/oidc/callback*") as callback:
        authorize(me)
    expect(me.page.get_by_role("banner")).to_contain_text("Applicant 4")
    assert me.page.context.cookies(me.url + "/oidc") == []
    me.page.get_by_role("button", name="Sign out").click()
    me.page.goto(callback.value.url)
    me.sees(FAILED)
    me.page.goto(callback.value.headers["location"])
    me.sees("That sign-in is not valid")
    assert address(admin, "r4") not in admin.server.output().lower()


@pytest.mark.parametrize(
    ("forged", "words"),
    [
        ({"nonce": "another"}, FAILED),
        ({"aud": "another"}, FAILED),
        ({"aud": "another", "azp": CLIENT}, FAILED),
        ({"iss": "http://127.0.0.1/another"}, FAILED),
        ({"exp": int(time.time()) - 60}, FAILED),
        ({"email_verified": False}, "Your address is not verified"),
        ({"email_verified": "false"}, "Your address is not verified"),
        ({"email": "stranger@example.org"}, "Your account has no place here"),
    ],
    ids=lambda each: "-".join(each) if isinstance(each, dict) else "",
)
def test_a_token_with_a_wrong_claim_gives_nothing(me, provider, admin, forged, words):
    issued = admin.get("tokens")["total"]
    provider.forged |= forged
    authorize(me)
    sees_refusal(me, admin, words, issued)


def test_a_token_signed_by_another_key_gives_nothing(me, provider, admin):
    issued, provider.signer = admin.get("tokens")["total"], RSAKey.generate_key()
    authorize(me)
    sees_refusal(me, admin, FAILED, issued)


def test_an_answer_with_a_wrong_state_gives_nothing(me, admin):
    issued = admin.get("tokens")["total"]
    me.page.goto(me.page.url.replace("state=", "state=x"))
    me.page.locator("input[name=sub]").fill("somebody")
    authorize(me)
    sees_refusal(me, admin, FAILED, issued)


def test_an_address_with_several_roles_chooses_one(me, provider, admin):
    provider.forged["email"] = shared = address(admin, "office")
    for subject in ("south", MARKET["hospitals"][0]["id"]):
        admin.post("tokens", {"role": "coordinator", "subject": subject, "email": shared})
    authorize(me)
    me.sees(MARKET["hospitals"][0]["name"])
    me.main.get_by_role("link", name="Coordinator of South").click()
    expect(me.page.get_by_role("banner")).to_contain_text("Coordinator of South")
