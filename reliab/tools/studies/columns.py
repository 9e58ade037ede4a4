"""The columns of a scenario file, and the other headers under which engineers write them."""

from collections.abc import Mapping
from typing import Any

from reliab.models import catalogue
from reliab.models.estimation import COUNTS
from reliab.models.fleet import Fleet
from reliab.models.optimisation import GOALS
from reliab.models.parameters import MEAN_TIMES, RATE_OF, Parameter
from reliab.tools.sheets.conversion import Expected
from reliab.tools.sheets.headers import Vocabulary
from reliab.tools.sheets.values import NOT_APPLICABLE

LABELS: dict[str, Expected] = {"name": str, "policy": str, "time_unit": str, "caution": str}
INPUTS: dict[str, Expected] = {**LABELS, **GOALS, **catalogue.PARAMETERS, **MEAN_TIMES, **COUNTS}
WAYS = [
    [{"failure_rate"}, {"mtbf"}, {"observed_failures", "observed_time"}],
    [{"repair_rate"}, {"mttr"}],
]  # the first wins

EXTRAS = [name for name, known in INPUTS.items() if isinstance(known, Parameter) and known.is_extra]
UNCOMMON = [*EXTRAS, "caution"]  # so that a column such as "Action" is not taken for a misspelling

THINGS = "(?:units|machines|pumps|servers|components|items|devices|modules|fans|generators|compressors)"
AT_WORK = "(?:operating|running|active|duty|working)"
SPARE = "(?:spare|stand ?by|backup|reserve)"
RATE = "(?:failure rate|lambda|λ)"
SYNONYMS = [
    (f"(?:min(?:imum)? )?(?:{THINGS} (?:required|needed)|(?:required|needed)(?: {THINGS})?)(?: k)?", "min_units", ""),
    (f"min(?:imum)? (?:number of |no of )?(?:(?:operating|working|running)(?: {THINGS})?|{THINGS})", "min_units", ""),
    (f"{AT_WORK}(?: {THINGS})?|{THINGS} (?:{AT_WORK}|in service)", "units", ""),
    (
        f"(?:installed )?{THINGS}(?: installed)?|quantity|qty|(?:unit )?count|installed|fleet size|population",
        "units",
        "",
    ),
    (f"(?:cold |warm |hot )?{SPARE}s?(?: {THINGS}| parts)?(?: in stock| on hand| held| available)?", "spares", ""),
    (f"(?:{SPARE}s?|dormant|idle|storage) {RATE}", "spare_failure_rate", ""),
    (f"(?:degraded|overload(?:ed)?) {RATE}", "degraded_failure_rate", ""),
    ("switch(?:ing|over| over)? fail(?:ure)?(?: prob(?:ability)?| chance)?", "switch_failure_prob", ""),
    ("(?:common cause|ccf) (?:failure )?rate", "common_cause_rate", ""),
    (f"(?:unit |operating )?{RATE}|fail rate|hazard rate|failures(?= ?/| per)", "failure_rate", ""),
    ("(?:common cause|ccf) (?:beta|β)?(?: ?factor| ?fraction)?|(?:beta|β) factor", "common_cause_fraction", ""),
    ("repair (?:time )?dist(?:ribution)?", "repair_distribution", ""),
    ("afr|annual(?:i[sz]ed)? failure rate", "failure_rate", "per year"),
    ("fits?(?: rate)?", "failure_rate", "fit"),
    ("fpmh", "failure_rate", "fpmh"),
    ("(?:unit )?(?:mttf|mtbf)|mean time (?:to|between) fail(?:ures?)?", "mtbf", ""),
    ("(?:mean )?time to (?:repair|restore)|(?:mean |average |avg )?repair (?:time|duration)", "mttr", ""),
    ("mdt|mean down ?time|mean time to restoration|repair(?= hours| days)", "mttr", ""),
    ("mu|μ|repairs(?= ?/| per)", "repair_rate", ""),
    ("failures(?: observed| seen)?|failure count", "observed_failures", ""),
    ("(?:operating|running|unit|service) time|exposure(?: time)?", "observed_time", ""),
    ("(?:operating|running|unit|service) hours", "observed_time", "h"),
    ("mission(?: length| duration)?", "mission_time", ""),
    ("(?:repair|maintenance) policy", "policy", ""),
    (r"cautions|caution ?\d", "caution", ""),
]


# Headers that are understood, but may mean more than the name that they are read as.
CAUTIONS = {
    ("spares", "hot|warm"): "a spare cannot fail while it waits unless spare_failure_rate is given",
    ("spares", "stand ?-?by"): "these are counted on top of units, which must hold only those at work",
    ("failure_rate", "^afr$"): "a value with no % sign is read as failures a year",
}


def vocabulary(expected: Mapping[str, Expected] = INPUTS) -> Vocabulary:
    return Vocabulary(expected, SYNONYMS, UNCOMMON, WAYS)


def can_do_without(name: str, raw: Any, values: Mapping[str, Any]) -> bool:
    """Whether a cell that cannot be read may be passed over, given the rest of its row."""
    try:
        declared = catalogue.policy_class(catalogue.proper_name(values.get("policy"))).declared
    except ValueError:
        declared = {}
    is_outranked = RATE_OF.get(name) in values or (name in COUNTS and values.keys() & {"failure_rate", "mtbf"})
    if is_outranked and name not in declared:
        return True
    is_needed = name in Fleet.declared | declared and name not in vocabulary().rivals(values)
    return not is_needed and str(raw).lower() in NOT_APPLICABLE
