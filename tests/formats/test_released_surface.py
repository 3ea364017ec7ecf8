"""Every command line and call that a release took is still taken.

Each version's surface.json is `surface()` as its release gave it, and is never made again.
"""

import inspect
import json
from ast import literal_eval
from dataclasses import asdict
from functools import cache
from math import inf
from pathlib import Path

import pytest
import typer

import dep2tag
from dep2tag.cli.main import app
from docs.make_commands import commands, parameters

HERE = Path(__file__).parent
RELEASED = {file.parent.name: json.loads(file.read_bytes()) for file in sorted(HERE.glob("*/surface.json"))}
POSITIONAL = ("positional-only", "positional or keyword")


def command_surface(command):
    """Without help texts, which may change, and without the fields that say nothing."""
    return [
        {
            field: list(value) if isinstance(value, tuple) else value
            for field, value in asdict(parameter).items()
            if field not in ("help", "value") and value is not None and value is not False and value != ()
        }
        for parameter in parameters(command)
    ]


def call_surface(callee):
    if isinstance(callee, property):
        return "property"
    listed = []
    for parameter in inspect.signature(callee).parameters.values():
        listed.append({"name": parameter.name, "kind": parameter.kind.description})
        if type(parameter.default) is dep2tag.Progress:
            listed[-1]["default"] = "Progress()"
        elif parameter.default is not parameter.empty:
            listed[-1]["default"] = repr(parameter.default)
    return listed


@cache
def surface():
    callees = {name: getattr(dep2tag, name) for name in dep2tag.__all__}
    for name, owner in list(callees.items()):
        for member, callee in inspect.getmembers(owner) if inspect.isclass(owner) else ():
            if not member.startswith("_") and (inspect.isfunction(callee) or isinstance(callee, property)):
                callees[f"{name}.{member}"] = callee
    return {
        "commands": {name: command_surface(command) for name, command in commands().items()},
        "api": {name: call_surface(callee) for name, callee in callees.items()},
    }


def released(kind):
    return [(version, name) for version, surface in RELEASED.items() for name in surface[kind]]


def assert_takes_as_much(now, then):
    for field in ("type", "default"):
        assert now.get(field) == then.get(field), then
    for field in ("repeatable", "any_case"):
        assert now.get(field, False) >= then.get(field, False), then
    assert now.get("required", False) <= then.get("required", False), then
    assert "choices" not in now or set(now["choices"]) >= set(then.get("choices", [None])), then
    assert now.get("min", -inf) <= then.get("min", -inf), then
    assert now.get("max", inf) >= then.get("max", inf), then


@pytest.mark.parametrize(("version", "name"), released("commands"))
def test_a_command_takes_its_released_arguments_and_flags(version, name):
    then, now = RELEASED[version]["commands"][name], surface()["commands"][name]
    arguments = (one for one in now if "flags" not in one)
    options = {flag: one for one in now for flag in one.get("flags", ())}
    built = typer.main.get_command(app).commands[name]
    accepted = {flag for one in built.params for flag in (*one.opts, *one.secondary_opts)}
    kept = []
    for old in then:
        new = options.get(old["flags"][0]) if "flags" in old else next(arguments, None)
        assert new, f"{old} is gone"
        assert set(old.get("flags", ())) <= set(new.get("flags", ())) & accepted
        assert_takes_as_much(new, old)
        kept.append(id(new))
    assert [one for one in now if one.get("required") and id(one) not in kept] == []


@pytest.mark.parametrize(("version", "name"), released("api"))
def test_a_public_name_takes_its_released_arguments(version, name):
    then, now = RELEASED[version]["api"][name], surface()["api"][name]
    if "property" in (then, now):
        assert now == then
        return
    added = {one["name"]: one for one in now}
    for place, old in enumerate(then):
        new = added.pop(old["name"], None)
        assert new, f"{old} is gone"
        assert new["kind"] in (old["kind"], "positional or keyword"), old
        assert old["kind"] not in POSITIONAL or now.index(new) == place, old
        assert "default" not in old or new.get("default") == old["default"], old
    assert [one for one in added.values() if "default" not in one and "variadic" not in one["kind"]] == []


@pytest.mark.parametrize("version", RELEASED)
def test_parse_text_takes_the_released_keywords_of_load_parser(tmp_path, version):
    _, *options = RELEASED[version]["api"]["load_parser"]
    keywords = {one["name"]: literal_eval(one["default"]) for one in options}
    with pytest.raises(dep2tag.Dep2tagError, match="absent"):
        dep2tag.parse_text(tmp_path / "absent", tmp_path / "absent.txt", tmp_path / "parsed", **keywords)


def test_the_documented_attributes_are_there():
    error = dep2tag.Dep2tagError("a cycle", "a.conllu", 3)
    assert (error.reason, error.file, error.line) == ("a cycle", "a.conllu", 3)
    assert dep2tag.load_rules(HERE / "version-1" / "rules").summary == {}


def test_load_grammar_is_where_the_released_manual_said():
    from dep2tag.corpora.grammar_files import load_grammar

    file = HERE / "version-1" / "folder" / "grammar.tag"
    assert load_grammar(file).to_text() == file.read_text(encoding="utf-8")
