"""Results as JUnit XML: a suite for each file, a case for each scenario."""

import re
from collections.abc import Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lasalle.gateway.testing.scenarios.running import Result

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def junit(results: Sequence[Result]) -> str:
    root = Element("testsuites", _totals("lasalle", results))
    for path, group in groupby(results, key=lambda result: str(result.path)):
        cases = list(group)
        suite = SubElement(root, "testsuite", _totals(path, cases))
        for result in cases:
            case = SubElement(
                suite, "testcase", name=result.name, classname=path, time=f"{result.seconds:.3f}"
            )
            if result.failure:
                summary = result.failure.partition("\n")[0]
                SubElement(case, "failure" if result.ran else "error", message=summary).text = result.failure
            if result.transcript:
                SubElement(case, "system-out").text = result.transcript
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{_NOT_IN_XML.sub("?", tostring(root, "unicode"))}\n'


def _totals(name: str, results: Sequence[Result]) -> dict[str, str]:
    return {
        "name": name,
        "tests": str(len(results)),
        "failures": str(sum(result.ran and bool(result.failure) for result in results)),
        "errors": str(sum(not result.ran for result in results)),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
