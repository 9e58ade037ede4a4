"""A flag or a number that arrives as text means what it says, in every notebook and public function."""

import inspect
import re

import nbformat
import pytest

import reliab
from reliab import notebook as nb
from reliab.tools.sheets.conversion import convert
from tests.helpers import NOTEBOOKS, close

PUMPS = reliab.system("always-on", units=2, spares=1, failure_rate=0.01, repair_rate=0.5)
US_DATES = "unit,failed_at,restored_at\nA,01/02/2025 08:00,01/03/2025 08:00\nA,n/a,soon\n"


def functions_with_flags():
    public = [getattr(face, name) for face in (reliab, nb) for name in face.__all__]
    members = [pair for kind in filter(inspect.isclass, public) for pair in inspect.getmembers(kind, callable)]
    for function in [*public, *(member for name, member in members if not name.startswith("_"))]:
        if inspect.isroutine(function) and str(getattr(function, "__module__", "")).startswith("reliab"):
            for name, argument in inspect.signature(function).parameters.items():
                if argument.annotation in (bool, bool | None, "bool", "bool | None"):
                    yield pytest.param(function, name, id=f"{function.__qualname__}-{name}")


@pytest.mark.parametrize(("function", "flag"), list(functions_with_flags()))
def test_every_public_flag_refuses_other_text(function, flag):
    arguments = inspect.signature(function).parameters.values()
    needed = [None for each in arguments if each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD]
    with pytest.raises(ValueError, match=f"{flag} must be true or false, not 'perhaps'"):
        function(*needed, **{flag: "perhaps"})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_false_is_false(tmp_path):
    assert PUMPS.mttf_sensitivity(relative="false").equals(PUMPS.mttf_sensitivity())
    assert PUMPS.replace(fail_while_down="false").parameters["fail_while_down"] is False
    (log := tmp_path / "log.csv").write_text(US_DATES)
    (outage,) = reliab.read_log(log, day_first="false", skip_bad_rows="Yes").itertuples()
    assert (outage.restored_at - outage.failed_at).days == 1
    with pytest.raises(ValueError, match="skip_bad_rows"):
        reliab.read_log(log, day_first="false", skip_bad_rows="false")


def as_papermill_leaves_it(cell, **values):
    injected = "# Parameters\n" + "".join(f"{name} = {value!r}\n" for name, value in values.items())
    variables = {"_ih": [cell, injected], **values}
    nb.check_parameters(variables)
    return {name: variables[name] for name in values}


@pytest.mark.parametrize("path", [path for path in NOTEBOOKS if path.stem != "app"], ids=lambda path: path.stem)
def test_every_parameter_of_a_notebook_gets_its_type(path):
    (cell,) = [cell.source for cell in nbformat.read(path, 4).cells if "parameters" in cell.metadata.get("tags", [])]
    given = {"bool": "false", "int": "3", "float": "1e-3", "list": "[4, 3]", "str": 2024}
    meant = {"bool": False, "int": 3, "float": close(0.001), "list": [4, 3], "str": "2024"}
    for name, kind in re.findall(r"(?m)^(\w+): (\w+)", cell):
        assert as_papermill_leaves_it(cell, **{name: given[kind]}) == {name: meant[kind]}
        if kind != "str":
            with pytest.raises(ValueError, match=f"{name} must be"):
                as_papermill_leaves_it(cell, **{name: "perhaps"})


def test_a_unit_is_left_for_the_notebook_and_a_flag_needs_no_annotation():
    values = as_papermill_leaves_it("mission: float = 1.0\nplot = True", mission="1 year", plot="no")
    assert values == {"mission": "1 year", "plot": False}
    assert repr(as_papermill_leaves_it("units: int = 1", units=2.0)["units"]) == "2"


def test_empty_text_is_a_false_argument_but_no_value_for_a_declared_flag():
    assert PUMPS.mttf_sensitivity(relative="").equals(PUMPS.mttf_sensitivity())
    with pytest.raises(ValueError, match="fail_while_down must be true or false, not ''"):
        PUMPS.replace(**as_papermill_leaves_it("fail_while_down: bool = None", fail_while_down=""))
    with pytest.raises(ValueError, match="loud must be true or false, not ''"):
        convert("loud", "", bool)


@pytest.mark.parametrize("value", [2, float("nan"), ["false"]])
def test_only_a_flag_lets_a_list_lose_its_bad_rows(value):
    with pytest.raises(ValueError, match="skip_bad_rows must be true or false"):
        reliab.read_scenarios(nb.data_file("equipment/cooling-plant.csv"), skip_bad_rows=value)
