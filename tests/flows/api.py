"""What a Prefect server holds, read over its REST API."""

from dataclasses import dataclass

import httpx

from tests.operations import eventually


@dataclass(frozen=True)
class Api:
    url: str
    password: str

    def post(self, path, **body):
        return self.request("POST", path, body).json()

    def request(self, method, path, body=None):
        def answer():
            login = tuple(self.password.split(":"))
            response = httpx.request(method, f"{self.url}{path}", json=body, auth=login, timeout=60, trust_env=False)
            return response.status_code != 503 and response  # its SQLite is busy; Prefect's client tries again too

        return eventually(answer).raise_for_status()

    def deployments(self, config):
        """By project; the one for backfills has none."""
        found = self.post("/deployments/filter")
        return {
            each["parameters"].get("project"): each for each in found if each["parameters"]["config"] == str(config)
        }

    def runs(self, config, *states):
        found = self.post("/flow_runs/filter", flow_runs={"state": {"type": {"any_": states}}}, sort="START_TIME_ASC")
        return [each for each in found if each["parameters"].get("config") == str(config)]

    def ended_runs(self, config):
        return self.runs(config, "COMPLETED", "FAILED", "CRASHED")

    def summary(self, run):
        [artifact] = self.post("/artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
        return artifact["data"]

    def tasks(self, run):
        return self.post("/task_runs/filter", flow_runs={"id": {"any_": [run["id"]]}}, sort="EXPECTED_START_TIME_ASC")
