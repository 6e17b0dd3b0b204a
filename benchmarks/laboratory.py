"""The people and programs of a laboratory, all at work at once on a running installation."""

import datetime
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from http.cookies import SimpleCookie
from itertools import count
from typing import Any

from benchmarks.analytes import MATRICES, workbook
from benchmarks.desk import Desk
from benchmarks.timing import case
from tests.servers import wait_for
from tests.system.installation import Installation

USERS = {"anna": "analyst", "boris": "qa", "vera": "viewer", "lims": "analyst"}
ANALYTES = 4
CLIENTS = 2  # of each kind of row, and of samples
OVERTIME = 4  # times the day
_OVERTAKEN = (409, 412)  # by the worker, or by new evidence
_UNFINISHED = ("queued", "running")


class Laboratory:
    """A chart, a single-laboratory budget on replicates, a bottom-up budget, and a method of many analytes."""

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.desk = Desk(installation)
        self.chance = random.Random(1)
        self.serial = count(1)
        self.today = str(datetime.date.today() - datetime.timedelta(1))  # which is past in any time zone
        self.rows: list[float] = []  # those that were acknowledged, by their values
        self.runs: list[str] = []  # the same, by their names
        self.jobs: list[str] = []
        self.approvals: list[str] = []
        self.samples: list[int] = []
        self.cookie = f"sessionid={SimpleCookie(self._session())['sessionid'].value}"
        self._set_up()

    def _session(self) -> str:
        site = self.installation.environment.get("LABUNCERT_URL", self.installation.url)
        cookies = self.installation.sign_in("vera", Origin=site).headers.get_all("Set-Cookie")
        return next(cookie for cookie in cookies if "sessionid" in cookie)

    def _set_up(self) -> None:
        def store(collection: str, kind: str, document: dict[str, Any]) -> int:
            return self.desk.need("anna", f"{collection}/", {"title": kind, "kind": kind, "document": document})["id"]

        first = [self._value() for _ in range(30)]
        table = {"unit": "mg/L", "results": [{"value": value} for value in first]}
        self.chart = store("control-charts", "control-chart", table)
        replicates = store("validation-data", "replicates", table)
        self.tables = {f"control-charts/{self.chart}/": list(first), f"validation-data/{replicates}/": list(first)}
        linked = {
            "unit": "mg/L",
            "value": 10,
            "precision": {"control": {"link": {"record": replicates}}},
            "bias": {"type": "calibrator", "u": 0.05},
        }
        self.method = self.desk.need("anna", "methods/", {"code": "SOP-1", "name": "Pesticides in water"})["id"]
        self.installation.token = self.installation.tokens["anna"]
        status, made = self.installation.upload(f"/api/v1/methods/{self.method}/workbook/", workbook(ANALYTES, 30))
        assert status == 201, made
        self.analytes = [entry["name"] for entry in self.desk.need("anna", f"methods/{self.method}/")["analytes"]]
        self.budgets = {
            "budget": store("budgets", "budget", case("eurachem/a1-cadmium-standard")),
            "single-lab": store("budgets", "single-lab", linked),
            "panel": made["budget"],
        }
        for pk in self.budgets.values():
            self.desk.need("anna", f"budgets/{pk}/submit/", {})
            self.desk.need("boris", f"budgets/{pk}/approve/", {"comment": "Checked"})

    def _value(self) -> float:
        """Its last digits tell it from every other."""
        return round(round(self.chance.gauss(10, 0.2), 2) + next(self.serial) * 1e-7, 7)

    def _post(self, name: str, path: str, body: dict[str, Any]) -> bool:
        """Half have an Idempotency-Key, and some of those are sent again, as if their answer had been lost."""
        draw = self.chance.random()
        key = {"Idempotency-Key": f"key-{next(self.serial)}"} if draw < 0.5 else {}
        answers = [self.desk.ask(name, "lims", path, body, **key) for _ in range(2 if draw < 0.15 else 1)]
        return any(answer is not None for answer in answers)

    def _post_row(self) -> None:
        row = {"value": self._value()}
        table = self.chance.choice(list(self.tables))
        if self._post("rows/", f"{table}rows/", {"rows": [row]}):
            self.tables[table].append(row["value"])
            self.rows.append(row["value"])

    def _post_run(self) -> None:
        results = [{"analyte": name, "value": round(self.chance.gauss(1, 0.1), 3)} for name in self.analytes]
        run = {"material": "QC low", "date": self.today, "run": f"Day-{next(self.serial)}", "results": results}
        if self._post("control-results/", f"methods/{self.method}/control-results/", run):
            self.runs.append(run["run"])

    def _evaluate(self) -> None:
        value = round(self.chance.uniform(5, 15), 3)
        bodies = {
            "budget": {"columns": [{"name": "m", "values": [10 * value]}]},
            "single-lab": {"columns": [{"name": "c", "values": [value]}]},
            "panel": {"results": [{"analyte": self.analytes[0], "matrix": MATRICES[0], "value": value}]},
        }
        kind = self.chance.choice(list(bodies))
        if answer := self.desk.ask("evaluate/", "lims", f"budgets/{self.budgets[kind]}/evaluate/", bodies[kind]):
            expanded = answer["results"][0]["expanded"] if kind == "panel" else answer["outputs"][0]["expanded"][0]
            if not expanded:
                self.desk.faults.append(f"evaluate/ gave no U: {answer}")
            self.samples.append(answer["budget"])

    def _review(self) -> None:
        """The budget that has had the fewest approvals is edited, submitted and approved."""
        kind = min(self.budgets, key=lambda kind: (self.approvals.count(kind), self.chance.random()))
        path = f"budgets/{self.budgets[kind]}/"
        edit = {"notes": f"Edit {next(self.serial)}"}
        if (
            self.desk.ask("an edit", "anna", path, edit, method="PATCH", may_get=_OVERTAKEN)
            and self.desk.ask("a submission", "anna", f"{path}submit/", {}, may_get=_OVERTAKEN)
            and self.desk.ask(
                "an approval",
                "boris",
                f"{path}approve/",
                {"comment": "Checked"},
                may_get=_OVERTAKEN,
                **{"Idempotency-Key": f"key-{next(self.serial)}"},
            )
        ):
            self.approvals.append(kind)

    def _print(self) -> None:
        reports = [f"budgets/{pk}/report.pdf" for pk in self.budgets.values()]
        others = [f"control-charts/{self.chart}/report.pdf", "methods/summary.pdf", f"methods/{self.method}/pack.pdf"]
        path = (reports + others)[len(self.desk.waits["a PDF"]) % len(reports + others)]
        if (content := self.desk.ask("a PDF", "vera", path)) is not None and not content.startswith(b"%PDF"):
            self.desk.faults.append(f"{path} is no PDF")

    def _browse(self) -> None:
        pages = ["/", f"/methods/{self.method}/", f"/control-charts/{self.chart}/"]
        pages += [f"/budgets/{pk}/" for pk in self.budgets.values()]
        self.desk.ask("a page", "vera", self.chance.choice(pages), Cookie=self.cookie)

    def _kill_worker(self, after: float) -> None:
        """In the middle of a job."""
        time.sleep(after)
        document = case("gum/h1-end-gauge") | {"monte_carlo": {"trials": 10**7}}
        job = self.desk.need("anna", "calculate/budget/", document, Prefer="respond-async")
        self.jobs.append(f"jobs/{job['id']}/")
        wait_for(lambda: self.desk.need("anna", self.jobs[-1])["state"] != "queued")
        self.installation.crash_worker()

    def work(self, seconds: float) -> float:
        """A slow machine works overtime, until each budget has been approved. Gives the seconds that it took."""
        start = time.monotonic()

        def is_over() -> bool:
            is_done = set(self.approvals) == set(self.budgets)
            return time.monotonic() - start > seconds * (1 if is_done else OVERTIME)

        def repeat(task: Callable[[], None], pause: float) -> None:
            while not is_over():
                task()
                time.sleep(pause)

        tasks = CLIENTS * [(self._post_row, 0.3), (self._post_run, 0.3), (self._evaluate, 0.03)]
        tasks += [(self._review, 0.3), (self._print, 1), (self._browse, 0.5)]
        with ThreadPoolExecutor(len(tasks) + 1) as pool:
            running = [pool.submit(repeat, *task) for task in tasks] + [pool.submit(self._kill_worker, seconds / 3)]
        for task in running:
            task.result()
        return time.monotonic() - start

    def _workers_tasks(self) -> list[dict[str, Any]]:
        recalculations = self.desk.need("boris", "recalculations/?page_size=200")["results"]
        return recalculations + [self.desk.need("anna", job) for job in self.jobs]

    def _faults_of_the_worker(self) -> Iterator[str]:
        try:
            wait_for(lambda: all(task["state"] not in _UNFINISHED for task in self._workers_tasks()))
        except TimeoutError:
            yield "The worker has not caught up in a minute."
        yield from (f"The worker has not done {task}" for task in self._workers_tasks() if task["state"] != "done")

    def _faults_of_rows(self) -> Iterator[str]:
        for table, acknowledged in self.tables.items():
            stored = self.desk.need("anna", table)["document"]["results"]
            yield from _miscounted("row", acknowledged, [row["value"] for row in stored])
        materials = self.desk.need("anna", "records/?kind=control-runs")["results"]
        documents = [self.desk.need("anna", f"control-charts/{found['id']}/")["document"] for found in materials]
        runs = [run["run"] for document in documents for run in document["runs"] if run.get("run")]
        yield from _miscounted("run", self.runs, runs)

    def faults(self) -> list[str]:
        """Once the day is over. A day on which something never happened proves nothing of it."""
        never = [f"Nothing to judge by: “{name}” is 0." for name, number in self.counts().items() if not number]
        return [*self.desk.faults, *self._faults_of_the_worker(), *self._faults_of_rows(), *never]

    def counts(self) -> dict[str, int]:
        return {
            "Requests": sum(map(len, self.desk.waits.values())),
            "Rows acknowledged by rows/": len(self.rows),
            "Runs acknowledged by control-results/": len(self.runs),
            "Samples evaluated": len(self.samples),
            **{f"Approvals of the kind {kind}": self.approvals.count(kind) for kind in self.budgets},
            "PDFs": len(self.desk.waits["a PDF"]),
            "Recalculations": self.desk.need("boris", "recalculations/")["count"],
        }


def _miscounted(what: str, acknowledged: list[Any], stored: list[Any]) -> Iterator[str]:
    for key in Counter(acknowledged) - Counter(stored):
        yield f"The acknowledged {what} {key} is lost."
    for key in Counter(stored) - Counter(acknowledged):
        yield f"The {what} {key} is stored more often than it was acknowledged."
