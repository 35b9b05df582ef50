"""The benchmark's jobs in other tools: `peer.py TOOL JOB ARGUMENT...`.

A job whose rows can be held against gander's writes them to `peer.csv`. The seconds that it took, without starting
Python and importing the tool, go to `peer.seconds`.
"""

import io
import itertools
import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import urlopen

import duckdb
import polars as pl

METRICS: list[str] = ["screenPageViews", "sessions", "totalUsers"]
PAGE_ROWS: int = 250_000
PAGES: int = 5
DIMENSIONS: list[str] = ["source", "country", "device", "browser", "page", "campaign"]
# What explaining takes by hand: every breakdown up to three deep, ranked by its change, with no test of noise.
BREAKDOWNS: list[tuple[str, ...]] = [set_ for depth in (1, 2, 3) for set_ in itertools.combinations(DIMENSIONS, depth)]
STORE: str = "events.duckdb"


def download(endpoint: str) -> list[bytes]:
    def page(number: int) -> bytes:
        ask = json.dumps({"offset": str(number * PAGE_ROWS), "limit": str(PAGE_ROWS)}).encode()
        with urlopen(f"{endpoint}/v1beta/properties/1:runReport", ask) as response:
            return response.read()

    with ThreadPoolExecutor() as pool:
        return list(pool.map(page, range(PAGES)))


def duckdb_export(endpoint: str) -> None:
    for number, page in enumerate(download(endpoint)):
        Path(f"page-{number}.json").write_bytes(page)
    values = "STRUCT(value TEXT)[]"
    duckdb.execute(f"""
        CREATE TABLE sent AS
        SELECT strptime(dimensionValues[1].value, '%Y%m%d')::DATE AS day, dimensionValues[2].value AS page,
               list_transform(metricValues, lambda cell: cell.value::BIGINT) AS figures
        FROM (SELECT unnest(rows, max_depth := 2) FROM read_json('page-*.json', maximum_object_size = 1e9::UINTEGER,
              columns = {{rows: 'STRUCT(dimensionValues {values}, metricValues {values})[]'}}));
        COPY (SELECT day, page, ifnull(figures[1], 0), ifnull(figures[2], 0), ifnull(figures[3], 0)
              FROM (SELECT DISTINCT day FROM sent) CROSS JOIN (SELECT DISTINCT page FROM sent)
              LEFT JOIN sent USING (day, page) ORDER BY page, day) TO 'peer.csv'
    """)


def polars_export(endpoint: str) -> None:
    def cell(side: str, index: int) -> pl.Expr:
        return pl.col("rows").struct[side].list.get(index).struct["value"]

    values = pl.List(pl.Struct({"value": pl.String}))
    schema = {"rows": pl.List(pl.Struct({"dimensionValues": values, "metricValues": values}))}
    pages = [pl.read_json(io.BytesIO(page), schema=schema).explode("rows") for page in download(endpoint)]
    sent = pl.concat(pages).select(
        cell("dimensionValues", 0).str.to_date("%Y%m%d").alias("day"),
        cell("dimensionValues", 1).alias("page"),
        *(cell("metricValues", index).cast(pl.Int64).alias(name) for index, name in enumerate(METRICS)),
    )
    every = sent.select("day").unique().join(sent.select("page").unique(), how="cross")
    every.join(sent, on=["day", "page"], how="left").fill_null(0).sort("page", "day").write_csv("peer.csv")


def duckdb_group(path: str) -> None:
    duckdb.read_csv(path).aggregate("pagePath, sum(screenPageViews) AS views").order("views DESC").to_csv("peer.csv")


def polars_group(path: str) -> None:
    pages = pl.scan_csv(path).group_by("pagePath").agg(views=pl.sum("screenPageViews"))
    pages.sort("views", descending=True).sink_csv("peer.csv")


def duckdb_explain(path: str) -> None:
    sets = ", ".join(f"({', '.join(breakdown)})" for breakdown in BREAKDOWNS)
    duckdb.sql(f"""
        SELECT {", ".join(DIMENSIONS)}, sum(if(date = '2025-01-02', sessions, -sessions)) AS change
        FROM '{path}' GROUP BY GROUPING SETS ({sets}) ORDER BY abs(change) DESC LIMIT 20
    """).fetchall()


def polars_explain(path: str) -> None:
    sign = pl.when(pl.col("date") == "2025-01-02").then(1).otherwise(-1)
    rows = pl.read_csv(path).with_columns(change=sign * pl.col("sessions")).lazy()
    changes = (rows.group_by(breakdown).agg(pl.sum("change")) for breakdown in BREAKDOWNS)
    pl.collect_all([change.top_k(20, by=pl.col("change").abs()) for change in changes])


def duckdb_load(path: str) -> None:
    """Only the few columns that the later jobs read, and with no sessions or sources worked out."""
    Path(STORE).unlink(missing_ok=True)
    duckdb.connect(STORE).execute(f"""
        CREATE TABLE events AS
        SELECT make_timestamp(event_timestamp::BIGINT) AS moment, moment::DATE AS day, event_name AS name,
               user_pseudo_id AS person,
               regexp_replace([p.value.string_value FOR p IN event_params IF p.key = 'page_location'][1], '^https://[^/]+', '')
                   AS page
        FROM read_ndjson('{path}');
        CHECKPOINT
    """)


def ask_store(first: str, last: str, question: str) -> None:
    within = f"WITH hits AS NOT MATERIALIZED (FROM events WHERE day BETWEEN '{first}' AND '{last}')"
    duckdb.connect(STORE, read_only=True).execute(f"COPY ({within} {question}) TO 'peer.csv'")


def duckdb_days(first: str, last: str) -> None:
    ask_store(first, last, "SELECT day, page, count_if(name = 'page_view'), count(DISTINCT person) FROM hits GROUP BY ALL")


def duckdb_pages(first: str, last: str) -> None:
    ask_store(first, last, "SELECT page, count_if(name = 'page_view'), count(DISTINCT person) FROM hits GROUP BY ALL")


def duckdb_funnel(first: str, last: str) -> None:
    def after(earlier: str, name: str) -> str:
        return f"""SELECT person, min(moment) AS reached FROM hits JOIN {earlier} USING (person)
                   WHERE name = '{name}' AND moment > {earlier}.reached GROUP BY person"""

    ask_store(first, last, f""",
        one AS (SELECT person, min(moment) AS reached FROM hits WHERE name = 'page_view' GROUP BY person),
        two AS ({after("one", "scroll")}),
        three AS ({after("two", "user_engagement")}),
        steps(step, name, users) AS (
            SELECT 1, 'page_view', count(*) FROM one UNION ALL SELECT 2, 'scroll', count(*) FROM two
            UNION ALL SELECT 3, 'user_engagement', count(*) FROM three)
        SELECT *, regexp_replace((lead(users) OVER later / users)::TEXT, '[.]0$', ''), users - lead(users) OVER later
        FROM steps WINDOW later AS (ORDER BY step)""")


def main(tool: str, name: str, *arguments: str) -> None:
    job: Callable[..., None] = globals()[f"{tool.lower()}_{name}"]
    started = time.perf_counter()
    job(*arguments)
    Path("peer.seconds").write_text(str(time.perf_counter() - started))


if __name__ == "__main__":
    main(*sys.argv[1:])
