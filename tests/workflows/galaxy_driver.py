"""Galaxy's own linter and template engine. Runs in the environment that has them.

Reads jobs from one JSON file, and writes their lint messages and command lines to another.
"""

import json
import sys
from pathlib import Path

from galaxy.tool_util.lint import get_lint_context_for_tool_source
from galaxy.tool_util.parser import get_tool_source
from galaxy.util.template import fill_template


class Dataset:
    def __init__(self, path, name):
        self.path, self.element_identifier = path, name

    def __str__(self):
        return self.path


def values_of(parent, job):
    """What Galaxy's form gives for the job's datasets and settings, and defaults elsewhere."""
    values = {s.get("name"): values_of(s, job) for s in parent.iterfind("section")}
    for param in parent.iterfind("param"):
        name, kind = param.get("name"), param.get("type")
        given = job["values"].get(name)
        if kind == "data":
            datasets = [Dataset(*pair) for pair in given or []]
            values[name] = (
                datasets if param.get("multiple") == "true" else next(iter(datasets), None)
            )
        elif kind == "boolean":
            values[name] = param.get("truevalue" if given else "falsevalue")
        elif kind == "select":
            values[name] = given or ",".join(param.xpath("option[@selected='true']/@value"))
        else:
            values[name] = given or param.get("value")
    return values


def report(job):
    source = get_tool_source(job["wrapper"])
    lint = get_lint_context_for_tool_source(source, skip_types=job["skip"])
    values = values_of(source.root.find("inputs"), job)
    values |= {name: f"{name}.dat" for name in source.root.xpath("outputs/data/@name")}
    command = fill_template(source.parse_command(), context=values)
    return {
        "problems": [str(message) for message in lint.error_messages + lint.warn_messages],
        "command": " ".join(line.strip() for line in command.splitlines()),
    }


if __name__ == "__main__":
    jobs = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    Path(sys.argv[2]).write_text(json.dumps({k: report(job) for k, job in jobs.items()}), "utf-8")
