"""The benchmark's jobs in pandas: `peer.py export ENDPOINT` and `peer.py group FILE`."""

import json
import sys
from urllib.request import urlopen

import pandas

METRICS: list[str] = ["screenPageViews", "sessions", "totalUsers"]


def page(endpoint: str, offset: int) -> tuple[pandas.DataFrame, int]:
    ask = json.dumps({"offset": str(offset), "limit": "250000"}).encode()
    with urlopen(f"{endpoint}/v1beta/properties/1:runReport", ask) as response:
        report = json.load(response)
    records = (
        (*(cell["value"] for cell in row["dimensionValues"]), *(int(cell["value"]) for cell in row["metricValues"]))
        for row in report["rows"]
    )
    return pandas.DataFrame(records, columns=["date", "pagePath", *METRICS]), report["rowCount"]


def export(endpoint: str) -> None:
    first, count = page(endpoint, 0)
    rows = pandas.concat([first, *(page(endpoint, offset)[0] for offset in range(len(first), count, len(first)))])
    rows["date"] = pandas.to_datetime(rows["date"])
    # Every day has some row, so unstacking the days makes every gap.
    filled = rows.pivot(index="pagePath", columns="date").fillna(0).astype(int).stack()
    filled.to_csv("peer.csv")


def group(path: str) -> None:
    pandas.read_csv(path).groupby("pagePath")["screenPageViews"].sum().to_csv("peer.csv")


if __name__ == "__main__":
    {"export": export, "group": group}[sys.argv[1]](sys.argv[2])
