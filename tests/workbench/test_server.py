"""The command as a process, spoken to as the page does."""

import json
import socket
import sys
from pathlib import Path

import pytest

from benchmarks.annotate import lost_in_kills
from benchmarks.served import Refused
from dep2tag import annotate_treebank, convert_treebank
from dep2tag.workbench.server import LARGEST_REQUEST
from tests.workbench.samples import BROKEN, CLAUSES, GIVEN, tree


def listed(served, source, query=""):
    return [row["number"] for row in served.ask("queue", source=source, query=query)["rows"]]


def draft(served, number):
    return served.ask("open", number=number)["view"]["brackets"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_listens_on_loopback_only(served):
    rows = [line.split() for file in Path("/proc/net").glob("tcp*") for line in file.read_text().splitlines()]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{served.port:04X}")]
    assert listening == [f"0100007F:{served.port:04X}"]


def test_it_wants_the_token_its_own_host_and_its_own_origin(served):
    status, own = f"{served.path}api/status", f"127.0.0.1:{served.port}"
    assert served.request("POST", status, "{}", Origin=f"http://{own}")[0] == 200
    for path in ("/", "/api/status", "/wrong/api/status", "/%C3%A9/", served.path[:-2] + "/"):
        assert served.request("POST", path, "{}")[0] == served.request("GET", path)[0] == 403
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
        assert served.request("POST", status, "{}", Origin=origin)[0] == 403
    for host in (f"other.invalid:{served.port}", "127.0.0.1"):
        assert served.request("GET", served.path, Host=host)[0] == 403


def test_it_serves_no_other_file(served):
    assert served.request("GET", f"{served.path}draw.js")[0] == 200
    for name in ("page.js", "../server.py", "..%2Fserver.py", "accepted.mrg", "static/main.js", "api/_desk"):
        assert served.request("GET", served.path + name)[0] in (404, 405)


def test_an_oversized_request_is_refused_unread_and_a_garbled_one_is_named(served):
    edit = f"{served.path}api/edit"
    assert served.request("POST", edit, Content_Length=str(1000 * LARGEST_REQUEST))[0] == 413
    for body in ("{", b"\xff", '{"number": "1"}', '{"number": 1, "start": "", "brackets": "\\ud800"}'):
        assert served.request("POST", edit, body)[0] == 400
    deep = "(X " * 5000 + tree(*CLAUSES[2]) + ")" * 5000
    assert served.request("POST", edit, json.dumps({"number": 3, "start": deep, "brackets": deep}))[0] == 422
    with pytest.raises(Refused, match="length <= 2000"):
        served.decide(served.ask("open", number=3), "flagged", note="x" * 2001)


def test_a_second_server_and_a_taken_port_are_refused(served, run, folder, arguments):
    assert "another `annotate`" in run("annotate", *arguments, "-o", folder / "project", code=2).stderr
    taken = run("annotate", *arguments, "-o", folder / "other", "--port", served.port, code=2)
    assert f"cannot listen on port {served.port}" in taken.stderr


def test_the_queues(served):
    assert sorted(listed(served, "suggested")) == list(range(GIVEN + 1, BROKEN))
    assert sorted(listed(served, "breaches")) == [6, 12]
    assert listed(served, "words", "GREY cats") == [7, 8]
    assert listed(served, "words", "s5") == listed(served, "words", "@5") == [5]
    assert listed(served, "pattern", "NP[label=subj] << dogs") == [3, 4, 9, 10]
    assert listed(served, "broken") == [BROKEN]
    with pytest.raises(Refused, match="the pattern, column"):
        listed(served, "pattern", "NP <")


@pytest.mark.parametrize(
    "wrong", [tree("old", "cows", "sleep"), "(S (A old) (N dogs))", "(S (A old) (N dogs) (-NONE- sleep))"]
)
def test_a_tree_with_other_words_cannot_be_accepted(served, wrong):
    with pytest.raises(Refused, match="the words must stay"):
        served.decide(served.ask("open", number=3), brackets=wrong)


def test_an_override_binds_at_once_and_the_changes_are_grouped(served, folder):
    (own, *_) = served.ask("reasons", number=3, brackets=draft(served, 3))[0]["etrees"]
    line = "always\t" + own["about"].replace("(A <>)", "(AP (A <>))")
    served.ask("override", line=line)
    assert (folder / "project" / "overrides.txt").read_text() == f"{line}\n"
    assert "(AP (A grey))" in draft(served, 7)
    served.rest()
    assert any(
        "AP added" in each["kind"] and 7 in each["sentences"] for each in served.ask("changes")["kinds"]
    )
    served.ask("override", line=line, remove=True)
    assert "AP" not in draft(served, 7)


def test_only_accepted_trees_teach_and_the_button_converts_as_convert_does(served, folder, arguments):
    project = folder / "project"
    lessons = served.rest()["lesson"]
    served.decide(served.ask("open", number=5), "skipped", tree(*CLAUSES[4], "XP"))
    assert served.rest()["lesson"] == lessons
    served.decide(served.ask("open", number=6), "flagged", tree(*CLAUSES[5], "XP"), "wrong head")
    assert not (project / "accepted.mrg").exists()
    for number in (3, 4, 7, 8, 9):
        served.decide(served.ask("open", number=number), brackets=tree(*CLAUSES[number - 1], "DP"))
        assert (project / "accepted.mrg").read_text().count("(DP") == len(listed(served, "accepted"))
    served.ask("convert")
    served.wait(lambda status: status["written"])
    status = served.rest()
    assert draft(served, 10) == tree(*CLAUSES[9], "DP")
    assert status["counts"] == {"accepted": 5, "skipped": 1, "flagged": 1, "broken": 1}
    assert len(status["history"]) == 5 and status["history"][0] is False
    trees = [project / "accepted.mrg", arguments[2]]
    convert_treebank(arguments[0], folder / "again", phrases=trees, profile=arguments[4], jobs=1)
    assert (project / "treebank" / "trees.mrg").read_bytes() == (folder / "again" / "trees.mrg").read_bytes()


def test_no_answered_accept_is_lost_in_a_kill(tmp_path):
    answered, lost = lost_in_kills(tmp_path, 2)
    assert answered > 0 == lost


def test_the_function_opens_the_browser_and_frees_all_when_interrupted(tmp_path, arguments, monkeypatch):
    import _thread

    told, browsed = [], []
    monkeypatch.setattr(
        "webbrowser.open", lambda address: (browsed.append(address), _thread.interrupt_main())
    )
    annotate_treebank(arguments[0], tmp_path, profile="plain", on_ready=told.append)
    assert browsed == told
    socket.create_server(("127.0.0.1", int(told[0].split(":")[2].split("/")[0]))).close()
