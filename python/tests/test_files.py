"""Files, other formats, graphs and pickles."""

import pickle
import shutil
import warnings

import desc_opacity as desc
import networkx
import pytest

COUNTER = """const N = 2
automaton Tank { observable fill; var level: 0..9 = 0; initial on; secret level == N; on -fill-> on do level := level + 1 }
check current_state "full" of Tank
"""


def test_the_examples_get_the_verdicts_in_their_comments(root):
    checks = [(path, check) for path in (root / "examples").rglob("*.des") for check in desc.load(path).checks]
    assert len(checks) > 25
    for path, check in checks:
        assert ("// holds" if check.check() else "// leaks") in path.read_text().splitlines()[check.line - 1]


def test_constants_are_set_and_variables_come_back_as_numbers():
    (result,) = desc.loads(COUNTER, set={"N": 3}).check()
    assert (result.label, result.witness.secret_state) == ("full", ("on", 3))
    assert result.witness.steps[0].changes == {"Tank.level": 1}
    with pytest.raises(desc.ModelError, match="no file defines a constant `M`"):
        desc.loads(COUNTER, set={"M": 3})


def test_errors_come_rendered(tmp_path):
    with pytest.raises(desc.ModelError) as raised:
        desc.loads("automaton G {\n    initial a\n    a -> b : e\n}")
    (error,) = raised.value.diagnostics
    assert (error.code, error.line) == ("syntax-error", 3)
    assert (
        "a -> b : e" in str(raised.value)
        and "write `a -e-> b`" in str(raised.value)
        and "\x1b" not in str(raised.value)
    )
    with pytest.raises(FileNotFoundError):
        desc.load(tmp_path / "missing.des")
    with pytest.raises(desc.ModelError, match="nothing to check"):
        desc.loads("automaton G { initial a }").check()
    with pytest.warns(desc.ModelWarning, match="unused-event"):
        desc.loads("automaton G { observable e; initial a }")


@pytest.mark.parametrize("format", ["des", "json", "fsm", "veip", "gen", "wmod"])
def test_each_format_is_written_and_read(office, format, tmp_path):
    with warnings.catch_warnings(record=True) as losses:
        warnings.simplefilter("always")
        text = office.dumps(format)
        office.save(tmp_path / "office", format)
    assert (tmp_path / "office").read_text() == text
    assert any("secret" in str(loss.message) for loss in losses) == (format in ("fsm", "gen", "wmod"))
    assert desc.flatten(desc.loads(text, format, secret=["vault"]).model) == office


def test_a_failed_save_loses_nothing(office, tmp_path):
    path = tmp_path / "m.tikz"
    path.write_text("old")
    with pytest.raises(desc.ModelError, match="pdfLaTeX"):
        desc.Automaton([("名", "a", "b")], ["名"]).save(path)
    assert path.read_text() == "old"
    with pytest.raises(FileNotFoundError, match="no-folder"):
        office.save(tmp_path / "no-folder/m.des")


def test_graphs_go_there_and_back(office):
    rich = office.replace(nonsecret=["lab"], mask={"door": 7}, marked=["hall"], uncontrollable=["door"])
    with pytest.warns(desc.ModelWarning, match="no transition has the event"):
        assert desc.from_networkx(desc.to_networkx(office.replace(events=["lift"]))).events[0] == "lift"
    for model in (office, rich):
        assert desc.from_networkx(desc.to_networkx(model)) == model
    assert desc.from_networkx(desc.to_networkx(office), secret=["lab"]) == office.replace(secret=["lab"])

    path = networkx.path_graph(3)
    networkx.set_edge_attributes(path, "step", "label")
    walk = desc.from_networkx(path, "label", initial=[0], secret=[1])
    assert (1, "step", 0) in walk.transitions and walk.check().witness.secret_state == 1
    with pytest.raises(desc.ModelError, match="has no attribute 'event'"):
        desc.from_networkx(path, initial=[0])


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_models_and_answers_pickle(office):
    result = office.check("k_step(1)")
    assert copied(office) == office and copied(office).check("k_step(1)").witness == result.witness
    assert (copied(result).witness, str(copied(copied(result)))) == (result.witness, str(result))
    system = desc.compose(office, desc.Automaton([((), "door", ())], [()]))
    assert copied(system.under("k_step(1)")).check().witness.secret_state == ("vault", ())
    for answer in (
        office.estimate(["badge"]),
        desc.edit(office, "k_step(1)", erasable=["door"]),
        desc.supervise(office),
    ):
        assert copied(answer) == answer
    with pytest.raises(desc.ModelError) as raised:
        office.replace(secret=["valut"])
    assert copied(raised.value).diagnostics == raised.value.diagnostics
    assert copied(desc.UnknownError("why", "memory", [1])).partial == [1]


def test_a_pickled_file_needs_neither_itself_nor_its_imports(root, tmp_path):
    folder = shutil.copytree(root / "examples/warehouse", tmp_path / "models")
    file = desc.load(folder / "warehouse.des")
    data = pickle.dumps(file)
    shutil.rmtree(folder)
    assert [result.witness for result in copied(pickle.loads(data)).check()] == [
        result.witness for result in file.check()
    ]


def test_the_results_of_a_file_are_true_only_if_all_hold(root, office):
    file = desc.load(root / "examples/office.des")
    assert not file.check() and desc.loads(office.dumps()).check()
    with pytest.raises(desc.UnknownError):
        bool(file.check(timeout=0))


def test_neutral_states_survive_the_files_of_networkx(office):
    model = office.replace(nonsecret=["lab"])
    graph = desc.to_networkx(model)
    assert desc.from_networkx(networkx.parse_gml(networkx.generate_gml(graph))) == model
    assert desc.from_networkx(networkx.parse_graphml("".join(networkx.generate_graphml(graph)))) == model
    networkx.set_edge_attributes(graph, None, "observable")
    with pytest.raises(desc.ModelError, match="must be True or False"):
        desc.from_networkx(graph)


@pytest.mark.filterwarnings("ignore::desc_opacity.ModelWarning")
def test_graphml_takes_unused_events_and_the_state_none():
    model = desc.Automaton([(None, "a", "None"), ("None", "a", None)], [None], ["None"], ["lift"], events=["lift"])
    graph = desc.to_networkx(model)
    assert set(graph) == {"None", "None'"}
    assert desc.from_networkx(networkx.parse_graphml("".join(networkx.generate_graphml(graph)))) == model
    assert desc.from_networkx(networkx.parse_gml(networkx.generate_gml(graph))) == model
    paired = model.replace(events=[("lift", 1)], unobservable=[])
    assert desc.from_networkx(desc.to_networkx(paired)) == paired


def test_the_checks_of_a_loop_have_bindings():
    file = desc.loads("""const R = {a, b}
        automaton G { observable go; initial 0; 0 -go-> a, b; a -go-> a }
        for r in R { check current_state of G { secret r } }""")
    assert [check.bindings for check in file.checks] == [{"r": "a"}, {"r": "b"}]
    assert [repr(result) for result in file.check()] == [
        "<Result: G leaks under current_state [r = a]>",
        "<Result: G is opaque under current_state [r = b]>",
    ]
    assert [check.estimate(["go", "go"]).leaks for check in file.checks] == [True, False]
    assert file.model.estimate(["go"]).leaks is None


def test_a_remedy_warns_of_the_check_that_it_breaks():
    eve = desc.loads("""automaton G {
        observable a, b, c; initial 0; 0 -a-> x; 0 -b-> y; 0, x, y -c-> 0
        check current_state { secret x }
        check current_state "mallory" { secret y; observe a, b as beep }
    }""").checks[0]
    for remedy in [eve.repairs, lambda: desc.supervise(eve)]:
        with pytest.warns(desc.ModelWarning, match="mallory.*breaks-check"):
            remedy()


def test_a_system_that_holds_is_enforced_with_no_product():
    (check,) = desc.loads("""automaton Cell(i: 1..60) {
        observable start[i], finish[i]; initial idle; idle -start[i]-> plain, special; plain, special -finish[i]-> idle
    }
    system Line = Cell(1..60) { secret Cell(1).special; check current_state }""").checks
    assert desc.supervise(check, max_memory=200).rules == []
    assert desc.edit(check, max_memory=200).apply(["start[2]"]) == ["start[2]"]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [({"secret": ["nowhere"]}, "secret="), ({"set": {"M": 1}}, "set="), ({"unobservable": ["x"]}, "unobservable=")],
)
def test_messages_name_arguments_and_no_flags(arguments, named):
    with pytest.raises(desc.ModelError) as raised:
        desc.loads(COUNTER, **arguments)
    for text in [str(raised.value), raised.value.diagnostics[0].message]:
        assert named in text and "--" not in text
