"""A report as JUnit XML: a suite for each file, and a case for each claim or input error."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from cka.model.results import Report, status
from cka.report.terminal import claim_line, details, printable


def junit_xml(report: Report) -> str:
    """An unknown claim is an `error`: it has not failed, and CI must not show it as a pass."""
    root = Element("testsuites", name="cka")
    suites: dict[str, Element] = {}

    def case(file: str | None, name: str, line: int | None, seconds: float) -> Element:
        file = printable(file or "cka")
        if file not in suites:
            suites[file] = SubElement(root, "testsuite", name=file)
        place = {"line": str(line)} if line else {}
        return SubElement(
            suites[file], "testcase", place, classname=file, name=name, file=file, time=f"{seconds:.3f}"
        )

    for result in report.results:
        element = case(result.file, result.name, result.line, result.seconds)
        text = "\n".join([claim_line(result), *details(result)])
        if (state := status(result, report.strict)) != "passed":
            summary = (
                f"expected {result.expected}, got {result.verdict}"
                if result.verdict != result.expected
                else "warning"
            )
            SubElement(
                element, "failure" if state == "failed" else "error", message=summary, type=result.verdict
            ).text = text
        elif result.warnings:
            SubElement(element, "system-out").text = text
    for error in report.errors:
        element = case(error.file, "input", error.line, 0)
        SubElement(element, "error", message=printable(error.message), type="input").text = printable(
            str(error)
        )
    for element in (root, *suites.values()):
        for count, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            element.set(count, str(sum(1 for _ in element.iter(tag))))
        element.set("time", f"{sum(float(each.get('time', 0)) for each in element.iter('testcase')):.3f}")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
