"""Views for the questions that the studies ask. Each runs on the history, release by release."""

from dataclasses import dataclass

from schemas.vocabulary.indicators import BASES
from warehouse.connection import literal


@dataclass(frozen=True)
class Derived:
    """`columns` gives each new column's description and unit; the others keep those of their tables."""

    name: str
    description: str
    sql: str
    columns: dict[str, tuple[str, str]]


_REGION = "release_id, region_code, region_name, region_name_en, level, year"
_METHANE = {
    "source": ("landfill or wastewater", ""),
    "method": ("Method of the estimate", ""),
    "ch4_t": ("Methane that landfills generate, or that wastewater can yield", "t"),
    "ch4_m3": ("The same methane by volume", "m3"),
}

DERIVED = (
    Derived(
        "methane",
        "Both sources in one view. Methods are alternatives: never add them up.",
        f"""SELECT {_REGION}, 'landfill' AS source, method,
                ch4_generated_t AS ch4_t, ch4_generated_m3 AS ch4_m3
            FROM history.landfill_methane
            UNION ALL SELECT {_REGION}, 'wastewater', method, ch4_t, ch4_m3 FROM history.wastewater_biogas""",
        _METHANE,
    ),
    Derived(
        "ranking",
        "Provinces by methane, for each method and year.",
        """SELECT *, rank() OVER (year_of_method ORDER BY ch4_t DESC) AS rank,
                count(*) OVER year_of_method AS provinces
            FROM history.methane WHERE level = 'province'
            WINDOW year_of_method AS (PARTITION BY release_id, year, method)""",
        _METHANE | {"rank": ("1 has the most", "rank"), "provinces": ("Provinces with a figure", "count")},
    ),
    Derived(
        "growth",
        "Change of methane on the year before. Empty if that year has no figure.",
        """SELECT now.*, now.ch4_t / nullif(prior.ch4_t, 0) - 1 AS growth
            FROM history.methane AS now LEFT JOIN history.methane AS prior
            ON (prior.release_id, prior.region_code, prior.method, prior.year + 1)
                = (now.release_id, now.region_code, now.method, now.year)""",
        _METHANE | {"growth": ("Change on the year before; 0.07 is 7 %", "fraction")},
    ),
    Derived(
        "belt_totals",
        "Methane of the east, centre and west. A total is partial where `complete` is false.",
        """SELECT release_id, belt, year, source, method, sum(ch4_t) AS ch4_t, sum(ch4_m3) AS ch4_m3,
                count(*) AS provinces, count(*) = max(members) AS complete
            FROM history.methane JOIN (
                SELECT release_id, region_code, belt, count(*) OVER (PARTITION BY release_id, belt) AS members
                FROM history.regions WHERE level = 'province'
            ) AS belts USING (release_id, region_code)
            GROUP BY release_id, belt, year, source, method""",
        _METHANE
        | {
            "belt": ("east, centre or west", ""),
            "provinces": ("Provinces with a figure", "count"),
            "complete": ("Every province of the belt has a figure", ""),
        },
    ),
    Derived(
        "ratios_side_by_side",
        "Substitution ratios with a column for each basis. The uncertainty view uses these names.",
        f"""SELECT {_REGION}, source, method,
                {", ".join(f"max(ratio) FILTER (basis = '{b}') AS ratio_{b}" for b in BASES)}
            FROM history.substitution_ratios GROUP BY {_REGION}, source, method""",
        _METHANE | {f"ratio_{basis}": (f"Potential over {basis}; 1 is 100 %", "ratio") for basis in BASES},
    ),
)


def side_by_side(methods: list[str]) -> Derived:
    pivoted = "".join(f", max(ch4_t) FILTER (method = {literal(m)}) AS {m}_ch4_t" for m in methods)
    return Derived(
        "methods_side_by_side",
        "Methane by region and year, with a column for each method.",
        f"SELECT {_REGION}{pivoted} FROM history.methane GROUP BY {_REGION}",
        {f"{method}_ch4_t": (f"Methane generated or yielded, by {method}", "t") for method in methods},
    )
