"""`--verify`: checks a solution, a certificate, or both."""

from __future__ import annotations

import dataclasses

from disredu.cli.arguments import Request
from disredu.cli.summary import describe_check
from disredu.formats.answers.certificate_file import is_certificate
from disredu.io.graph import Graph
from disredu.runtime.atomic import is_stream
from disredu.runtime.version import __version__
from disredu.solving.certificates import FalseCertificateError, verify_certificate
from disredu.solving.report import Report, describe_input
from disredu.solving.verification import verify


def check(graph: Graph, request: Request, problem: str) -> tuple[Report, str]:
    """Collective. Return the report and the summary."""
    report: Report = {
        "version": __version__,
        "problem": problem,
        "input": describe_input(graph),
        "graph": {"vertices": graph.num_vertices, "edges": graph._edges_if_cheap},
        "valid": True,
    }
    path, certificate, verdict = str(request.verify), request.certificate, None
    if certificate is None and graph._ranks.bcast(not is_stream(path) and is_certificate(path)):
        certificate = path
    else:
        verdict = verify(graph, path, problem=problem, **request.posed())
        report |= dataclasses.asdict(verdict)
        report |= {name: getattr(verdict, name) for name in ("valid", "independent", "maximal")}
    if certificate is not None:
        try:
            report["certified_bound"] = verify_certificate(
                graph,
                certificate,
                problem=problem,
                include=request.include,
                exclude=request.exclude,
                existing=request.existing,
            )
        except FalseCertificateError as fault:
            report |= {"valid": False, "certified_bound": None, "certificate_fault": str(fault)}
    return report, describe_check(report, verdict)
