"""Write reference.md from the docstrings: python vignettes/make_reference.py"""

import inspect
import re
import textwrap
from pathlib import Path

import pcsepy
import pcsepy.testing

HEAD = """# Reference

Made from the docstrings by `python vignettes/make_reference.py`.
`help(name)` shows the same, with an example."""


def signature(name, target):
    """The call, without annotations."""
    found = inspect.signature(target)
    kept = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    call = f"{name}{found.replace(parameters=kept, return_annotation=found.empty)}"
    return "\n".join(["```text", *textwrap.wrap(call, 100, subsequent_indent="    "), "```"])


def prose(text):
    """Paragraphs on one line each. An indented block or a table stays as it is."""
    for block in text.replace("``", "`").strip().split("\n\n"):
        if block.startswith(("===", "  ", "- ")):
            yield block if block.startswith("- ") else f"```text\n{block}\n```"
        elif block:
            yield " ".join(block.split())


def entries(text):
    """numpydoc's names, each with its indented description, as a list."""
    lines = []
    for entry in re.split(r"\n(?=\S)", text.strip()):
        head, _, body = entry.partition("\n")
        name, _, kind = head.partition(" : ")
        words = " ".join(body.replace("``", "`").split()).replace(" - `", "\n  - `")
        lines.append(f"- `{name}`{f' ({kind})' if kind else ''}{f': {words}' if words else ''}")
    return "\n".join(lines)


def describe(target):
    summary, *rest = re.split(r"\n(\w[\w ]*)\n-{3,}\n", inspect.getdoc(target))
    yield from prose(summary.partition("\n>>>")[0])
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        if title == "Parameters":
            yield entries(text)
        elif title in ("Returns", "Attributes", "Raises", "Warns"):
            yield from (f"{title}:", entries(text))
        elif title != "Examples":
            yield from prose(text)


def section(name, target):
    yield f"## {name}"
    if target not in (pcsepy.Fit, pcsepy.Panel, pcsepy.PcseError, pcsepy.PcseWarning):
        yield signature(name, target)
    yield from describe(target)
    if target in (pcsepy.Fit, pcsepy.Scenario):
        for member, method in vars(target).items():
            if inspect.isfunction(method) and not member.startswith("_"):
                yield signature(f"{name}.{member}", method)
                yield from describe(method)


def public():
    """Every documented name, with what it stands for."""
    waiting = [
        (name, getattr(pcsepy, name))
        for name in [*sorted(pcsepy.__all__, key=str.lower), "testing"]
    ]
    while waiting:
        name, target = waiting.pop(0)
        if inspect.ismodule(target):
            waiting[:0] = [(f"{name}.{n}", getattr(target, n)) for n in target.__all__]
        else:
            yield name, target


def page():
    names = dict(public())
    links = ", ".join(f"[{name}](#{name.lower().replace('.', '')})" for name in names)
    parts = [part for name, target in names.items() for part in section(name, target)]
    return "\n\n".join([HEAD, links, *parts]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page(), encoding="utf-8")
