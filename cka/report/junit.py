"""A report as JUnit XML: a suite for each file, and a case for each claim or input error.

It keeps to Jenkins' junit-10.xsd, in which a case has no file or line, so the place goes in its text.

A class name is the file's path with `_` for each dot.
"""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from cka.core.names import printable
from cka.core.results import Report, status
from cka.report.terminal import claim_line, details


def junit_xml(report: Report) -> str:
    """An unknown claim is an `error`: it has not failed, and CI must not show it as a pass."""
    root = Element("testsuites", name="cka")
    suites: dict[str, Element] = {}

    def case(file: str | None, name: str, seconds: float) -> Element:
        file = printable(file or "cka")
        if file not in suites:
            suites[file] = SubElement(root, "testsuite", name=file, file=file, skipped="0")
        classname = file.replace(".", "_")  # readers take a dot for the end of a package's name
        return SubElement(suites[file], "testcase", classname=classname, name=name, time=f"{seconds:.3f}")

    for result in report.results:
        element = case(result.file, result.name, result.seconds)
        text = "\n".join([printable(f"{result.file}:{result.line}"), claim_line(result), *details(result)])
        if (state := status(result, report.strict)) != "passed":
            summary = (
                f"expected {result.expected}, got {result.verdict}"
                if result.verdict != result.expected
                else "warning"
            )
            SubElement(
                element, "failure" if state == "failed" else "error", message=summary, type=result.verdict
            ).text = text
        elif result.warnings or result.notes:
            SubElement(element, "system-out").text = text
    for error in report.errors:
        element = case(error.file, "input", 0)
        SubElement(element, "error", message=printable(error.message), type="input").text = printable(
            str(error)
        )
    for element in (root, *suites.values()):
        for count, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
        ):
            element.set(count, str(sum(1 for _ in element.iter(tag))))
        element.set("time", f"{sum(float(each.get('time', 0)) for each in element.iter('testcase')):.3f}")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
