"""Post to a chat webhook when a verdict changes, data goes stale or a nightly run fails.

Run it once against the server that `bugcurve serve` uses; run it again to change it:

    PREFECT_API_URL=http://127.0.0.1:4200/api WEBHOOK_URL=https://hooks.slack.com/services/... \
        PREFECT_API_AUTH_STRING=$(cat .bugcurve-prefect/password) DO_NOT_TRACK=1 .venv/bin/python config/notify.py

The body, {"text": "..."}, is what Slack's incoming webhooks take. Any other notification block can stand in for it.
"""

import os

from prefect.automations import Automation
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from prefect.events.actions import SendNotification
from prefect.events.schemas.automations import EventTrigger

# A release's name is the tracker's text, and Slack would read <!channel> in it as a call to everyone.
AS_TEXT = 'replace("&", "&amp;") | replace("<", "&lt;") | replace(">", "&gt;")'

NOTICES = {
    "bugcurve: verdict changed or data stale": (
        EventTrigger(expect={"bugcurve.verdict.changed", "bugcurve.data.stale"}),
        "event.payload.message",
    ),
    "bugcurve: nightly run failed": (
        EventTrigger(
            expect={"prefect.flow-run.Failed", "prefect.flow-run.Crashed"},
            match_related={"prefect.resource.role": "flow", "prefect.resource.name": "bugcurve-nightly"},
        ),
        '("A bugcurve run failed. " ~ event.resource["prefect.state-message"])',
    ),
}


def install(webhook_url: str) -> None:
    # The address is a secret, so it goes where Prefect masks it.
    webhook = CustomWebhookNotificationBlock(
        name="bugcurve", url="{{url}}", secrets={"url": webhook_url}, json_data={"text": "{{body}}"}
    )
    block_id = webhook.save("bugcurve", overwrite=True)
    for name, (trigger, text) in NOTICES.items():
        notify = SendNotification(block_document_id=block_id, subject=name, body=f"{{{{ {text} | {AS_TEXT} }}}}")
        automation = Automation(name=name, trigger=trigger, actions=[notify])
        try:
            automation.id = Automation.read(name=name).id
        except ValueError:
            automation.create()
        else:
            automation.update()


if __name__ == "__main__":
    if not (os.environ.get("PREFECT_API_URL") and os.environ.get("WEBHOOK_URL")):
        raise SystemExit("Set PREFECT_API_URL and WEBHOOK_URL.")
    install(os.environ["WEBHOOK_URL"])
