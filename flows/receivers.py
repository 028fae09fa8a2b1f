"""Sends one message: to a webhook as JSON, or by Apprise as e-mail or chat."""

import hashlib
import logging
import os
import re
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from html import unescape
from typing import Any
from urllib.parse import urlsplit

from pydantic import SecretStr

from pipeline.errors import InputError, NightflowError
from pipeline.message import msg
from pipeline.project.settings.operation import WEB_ADDRESS, Webhook
from pipeline.waiting import within

URL_VARIABLE = "NIGHTFLOW_WEBHOOK_URL"
WEBHOOK = "webhook"
MOST_TRIES = 3
LONGEST_WAIT_SECONDS = 60
FORMAT_OF_HOST = {
    ".logic.azure.com": "teams",
    ".powerplatform.com": "teams",
    "chat.googleapis.com": "google_chat",
}


class TooLargeError(NightflowError):
    """The receiver refuses a message for its size."""


@dataclass(frozen=True)
class Receiver:
    key: str
    """Names its waiting news on the disk, and gives no secret away."""
    send: Callable[[dict[str, Any]], None]
    """Takes the webhook's JSON. Its errors never hold the address."""


def receivers(webhook: Webhook) -> Iterator[Receiver]:
    if url := _secret(URL_VARIABLE, webhook.url):
        yield Receiver(WEBHOOK, partial(_post, url, webhook))
    in_file = [address.get_secret_value() for address in webhook.send_to]
    for address in os.environ.get("NIGHTFLOW_SEND_TO", "").split() or in_file:
        key = hashlib.sha256(re.sub(r"//[^/]*@", "//", address).encode()).hexdigest()[:16]
        yield Receiver(key, partial(_by_apprise, address, webhook.timeout_seconds))


def send_heartbeat(webhook: Webhook) -> None:
    if url := _secret("NIGHTFLOW_HEARTBEAT_URL", webhook.heartbeat_url):
        _request(msg("The heartbeat's receiver"), "GET", url, None, webhook.timeout_seconds)


def _secret(variable: str, in_file: SecretStr | None) -> str:
    return os.environ.get(variable, "").strip() or (in_file.get_secret_value() if in_file else "")


def _post(url: str, webhook: Webhook, body: dict[str, Any]) -> None:
    if not re.fullmatch(WEB_ADDRESS, url):
        raise InputError(
            msg("{variable} should start with https:// or http://.", variable=URL_VARIABLE)
        )
    form: str = webhook.format
    if form == "auto":
        host = urlsplit(url).hostname or ""
        form = next((name for end, name in FORMAT_OF_HOST.items() if host.endswith(end)), "json")
    if webhook.text_only or form == "google_chat":
        body = {"text": body["text"]}
    if form == "teams":  # Beside the usual fields, which a flow of the user's own may read.
        body = body | {"type": "message", "attachments": [_adaptive_card(body["text"])]}
    _request(msg("The webhook's receiver"), "POST", url, body, webhook.timeout_seconds)


def _adaptive_card(text: str) -> dict[str, Any]:
    """Text runs, which Teams does not read as Markdown."""
    lines = [
        {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
        for line in unescape(text).splitlines()
    ]
    return {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "content": {"type": "AdaptiveCard", "version": "1.2", "body": lines},
    }


def _request(who: str, method: str, url: str, body: object, timeout_s: float) -> None:
    import httpx
    import truststore

    logging.getLogger("httpx").setLevel(logging.WARNING)  # It logs each URL as information.
    trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if authorities := os.environ.get("SSL_CERT_FILE"):
        trust.load_verify_locations(authorities)

    def ask() -> httpx.Response:
        with httpx.stream(method, url, json=body, timeout=timeout_s, verify=trust) as answer:
            return answer

    for tries_left in reversed(range(MOST_TRIES)):
        try:
            answer = within(timeout_s, ask)
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError) as error:
            raise NightflowError(
                msg(
                    "{receiver} could not be reached ({error}).",
                    receiver=who,
                    error=type(error).__name__,
                )
            ) from None
        if answer.is_success:
            return
        wait_s = _retry_after_s(answer.headers.get("Retry-After", ""))
        if wait_s > LONGEST_WAIT_SECONDS or not tries_left:
            break
        time.sleep(max(wait_s, 0))
    fault = TooLargeError if answer.status_code == 413 else NightflowError
    raise fault(msg("{receiver} answered {status}.", receiver=who, status=answer.status_code))


def _retry_after_s(header: str) -> float:
    if re.fullmatch(r"\d+(\.\d+)?", header):
        return float(header)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    return float("inf")


def _by_apprise(address: str, timeout_s: float, body: dict[str, Any]) -> None:
    import apprise
    import truststore

    logging.getLogger("apprise").disabled = True  # It logs addresses.
    service = address.partition(":")[0]
    sender = apprise.Apprise(asset=apprise.AppriseAsset(app_id="nightflow", async_mode=False))
    if not sender.add(address):
        raise InputError(
            msg("Apprise cannot use the {service}:// address in send_to.", service=service)
        )
    title, _, text = unescape(body["text"]).partition("\n")
    truststore.inject_into_ssl()
    try:
        # Its services take several requests for a message.
        sent = within(3 * timeout_s, lambda: bool(sender.notify(text, title, body_format="text")))
    except TimeoutError:
        sent = False
    finally:
        truststore.extract_from_ssl()
    if not sent:
        raise NightflowError(
            msg("The message to the {service}:// address in send_to did not go.", service=service)
        )
