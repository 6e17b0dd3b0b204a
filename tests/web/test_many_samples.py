"""As many samples as the limit promises, by a top-down or single-laboratory budget."""

import numpy as np
import pytest

from labuncert.calc import limits
from labuncert.records.jobs import running
from tests.web.test_evaluate import SINGLE_LAB, TOP_DOWN
from tests.web.test_evaluate import approved as approved

pytestmark = pytest.mark.usefixtures("quick_reports")
VALUES = [1 + index / 4000 for index in range(limits.SAMPLES)]
COLUMNS = {"columns": [{"name": "Cd", "values": VALUES}]}


def test_each_of_the_most_samples_gets_its_u(api, approved):
    url = approved({"name": "Cd", "relative": True, "study": {"reproducibility_sd": 0.05}}, "topdown")
    job = api.send("post", url, COLUMNS).json()
    running.run_job(job["id"])
    (output,) = api.get(job["url"]).json()["result"]["outputs"]
    np.testing.assert_allclose(output["expanded"], 2 * 0.05 * np.array(VALUES), rtol=1e-12)
    assert output["statement"][36_000] == "Cd = 10.0 ± 1.0, k = 2"


@pytest.mark.parametrize(("kind", "document"), [("topdown", TOP_DOWN), ("single-lab", SINGLE_LAB)])
def test_the_most_results_go_to_the_worker(api, approved, kind, document):
    results = [{"analyte": "Cd", "value": value} for value in VALUES]
    assert api.send("post", approved(document | {"name": "Cd"}, kind), {"results": results}).status_code == 202
