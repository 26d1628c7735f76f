"""A fake GitHub that also has milestones."""

from tests.fakes.github import FakeGitHub
from tests.fakes.tracker import BODY


class FakeGitHubWithMilestones(FakeGitHub):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.milestones = []

    def add_milestone(self, title, due=None, state="open"):
        due_on = due and f"{due}T07:00:00Z"
        self.milestones.append({"title": title, "state": state, "due_on": due_on, "description": BODY})

    def _resource(self, path, query):
        if path != "/milestones":
            return super()._resource(path, query)
        wanted = query.get("state", "open")
        return self._numbered(path, query, [row for row in self.milestones if wanted in ("all", row["state"])], dict)
