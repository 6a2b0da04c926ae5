"""The readers of models: against values worked out by hand, and against the writers."""

import random
import re
from dataclasses import replace
from fractions import Fraction as F

import pytest
from support.made_once import example_text, hybridized

from interval_orbits.automata.formats import network as model_network
from interval_orbits.automata.formats.reading import read_model
from interval_orbits.automata.formats.writing import for_format, write_model, write_table
from interval_orbits.automata.model.automaton import (
    Automaton,
    Constraint,
    Location,
    Network,
    Transition,
)
from interval_orbits.base.errors import InputError

FORMATS = pytest.mark.parametrize("suffix", [".xml", ".pha", ".hy"])

PHAVER = """// A tank
top := 2*6; /* litres */
automaton tank
contr_var: x, y;
synclabs: go;
loc fill: while 0 <= x <= top & y < 1/3 wait {x' == 1 & -1 <= y' - 2*x & y' - 2*x <= 1};
  when x == top | y <= 0 sync go do {x' == 0 & y' == y} goto rest;
loc rest: while true wait {x' == 0 & y' == 0};
initially: fill & x == 0 & y == 0;
end
automaton valve
contr_var: z;
synclabs: go;
loc shut: while true wait {z' == 0};
  when z >= 1 sync go goto open;
loc open: while true wait {z' == 1};
initially: $ & z == 1;
end
sys = tank & valve;
bad = sys.{$ & x >= top};
"""
HYTECH = """define(top, 12) -- litres
define(twice, `top + top')
var x: analog; t: clock; k: discrete;
automaton tank
synclabs: ;
initially fill & x = 0;
loc fill: while x <= twice & 2x + 1/2 t >= 0 wait {dx in [-1/2, top]}
  when x = top do {x' = x', t' = 0} goto fill;
end
var start, final_reg, r: region;
start := loc[tank] = fill & (x = 1 | x = 2);
final_reg := x >= top & k = 1;
r := reach forward from start & t = 0 endreach;
"""
TABLE = "name,nu_lo [deg],nu_hi [deg],nu_dot_lo,nu_dot_hi\na,0,0.5,-0.1,1e-3\nb,0.5,1,1/3,Inf\n"


def within(name, lo, hi, **others):
    terms = ((name, F(1)), *((other, F(factor)) for other, factor in others.items()))
    return Constraint(terms, None if lo is None else F(lo), None if hi is None else F(hi))


def spaceex(flow, invariant="", inputs="", constants="", jump=""):
    names = [(name, "any") for name in f"x y {inputs}".split()]
    names += [(name, "const") for name in constants.split()]
    params = "".join(f'<param name="{x}" type="real" dynamics="{how}"/>' for x, how in names)
    invariant, flow = (t.replace("&", "&amp;").replace("<", "&lt;") for t in (invariant, flow))
    return (
        f'<sspaceex><component id="c">{params}\n<location id="1" name="a">\n'
        f"<invariant>{invariant}</invariant>\n<flow>{flow}</flow></location>{jump}"
        "</component></sspaceex>"
    )


@pytest.fixture
def read(tmp_path):
    def read(text, name="m.xml", settings=None):
        (tmp_path / name).write_text(text, encoding="utf-8")
        if settings is not None:
            (tmp_path / "m.cfg").write_text(settings, encoding="utf-8")
        return read_model(tmp_path / name)

    return read


def only(model):
    (automaton,) = model.network.automata
    return automaton


def half_spaces(constraints):
    """The tightest bound in each direction, whatever the scale and the order of terms."""
    tightest = {}
    for c in constraints:
        terms = sorted(term for term in c.terms if term[1])
        for sign, bound in ((-1, c.lo), (1, c.hi)):
            if bound is not None:
                scale = sign / abs(terms[0][1])
                key = tuple((name, factor * scale) for name, factor in terms)
                tightest[key] = min(tightest.get(key, bound * scale), bound * scale)
    return sorted(tightest.items())


def meaning(network):
    return [half_spaces(bad) for bad in network.forbidden], [
        (
            sorted(part.variables),
            [(half_spaces(a.invariant), half_spaces(a.flow)) for a in part.locations],
            sorted(
                (a.source, a.target, half_spaces(a.guard), half_spaces(a.reset))
                for a in part.transitions
            ),
            sorted((k, half_spaces(start)) for k, start in part.initial),
        )
        for part in network.automata
    ]


def random_automaton(generator, x, affine):
    def ends():
        return sorted(F(generator.randint(-999, 999), generator.choice([1, 7, 100])) for _ in "ab")

    def rate():
        return within(f"{x}'", *ends(), **({x: ends()[0] or 1} if affine else {}))

    n = generator.randint(1, 5)
    locations = [
        Location(f"c{k}", (within(x, *ends()), within("t", None, 9)), (rate(), within("t'", 1, 1)))
        for k in range(n)
    ]
    jumps = [
        Transition(
            generator.randrange(n),
            generator.randrange(n),
            (within("t", ends()[0], None, **{x: -2}),),
            generator.choice([(), (within(f"{x}'", *ends(), **{x: -1}),)]),
        )
        for _ in range(generator.randint(0, 6))
    ]
    starts = generator.sample(range(n), generator.randint(1, n))
    initial = tuple((k, (within(x, *ends()), within("t", 0, 0))) for k in starts)
    return Automaton(f"of_{x}", (x, "t"), tuple(locations), tuple(jumps), initial)


@FORMATS
def test_writing_then_reading_is_the_identity(tmp_path, suffix):
    generator, path = random.Random(5), tmp_path / f"m{suffix}"
    for _ in range(30):
        affine = suffix != ".hy" and generator.random() < 0.5
        parts = [random_automaton(generator, x, affine) for x in "xyz"[: generator.randint(1, 3)]]
        network = Network("random", tuple(parts), ((within("x", 1, None, t=3),),), F(9))
        write_model(network, path)
        assert meaning(read_model(path).network) == meaning(for_format(network, path))


@pytest.mark.parametrize("form", ["product", "compositional"])
@pytest.mark.parametrize(
    "suffix, dynamics",
    [(s, "rectangular") for s in (".xml", ".pha", ".hy")]
    + [(".xml", "affine"), (".pha", "affine")],
)
@pytest.mark.parametrize("example", ["fm2012-figure3", "fm2012-table2-row1"])
def test_our_exports_read_back(tmp_path, example, suffix, dynamics, form):
    _, model = hybridized(example_text(example), cell="90 deg", dynamics=dynamics, form=form)
    model = model.write(path := tmp_path / f"m{suffix}")
    assert meaning(read_model(path).network) == meaning(for_format(model.network, path))


def test_error_terms_become_bounds(read):
    model = read(spaceex("x' == 3*y - 2*e + 1", "-0.1 <= e <= 0.2 & x >= 0 & 2 >= 2*x", "e"))
    (location,) = only(model).locations
    assert location.flow == (within("x'", "0.6", "1.2", y=-3),)
    assert location.invariant == (within("x", 0, 1),)
    assert only(model).variables == ("x", "y")
    assert any("m.cfg" in note for note in model.notes)


@pytest.mark.parametrize(
    "flow, invariant",
    [("x' == e & y' == -e", "0 <= e <= 1"), ("x' == e", "0 <= e <= x"), ("x' == e", "1 <= e <= 0")],
)
def test_an_entangled_error_stays_a_variable(read, flow, invariant):
    model = read(spaceex(flow, invariant, "e"))
    assert "e" in only(model).variables
    assert any(note.startswith("e has no rate") for note in model.notes)


def test_constants_ranges_and_nonlinear_rates(read):
    text = spaceex("x' == a*y & y' == mu*x*x", "x <= b & y <= c", constants="a b c mu")
    settings = 'initially = "b == 2*a & a == 0.1 & 1 <= mu <= 2 &\n0 <= c <= 1 & x == b"\n'
    model = read(text, settings=settings + 'time-horizon = 2.5 # s\nforbidden = "x >= b"')
    automaton = only(model)
    (location,) = automaton.locations
    assert location.flow == (within("x'", 0, 0, y="-0.1"), within("c'", 0, 0))
    assert location.rates == (("y", ("*", "mu", "x", "x")),)
    assert automaton.parameters == {"mu": (1, 2)}
    assert automaton.initial == ((0, (within("c", 0, 1), within("x", "0.2", "0.2"))),)
    assert model.network.horizon == F(5, 2)
    assert model.network.forbidden == ((within("x", "0.2", None),),)


def test_binds_map_numbers_labels_and_locals(read):
    text = """<sspaceex><component id="part"><param name="x" type="real" local="true"/>
    <param name="k" type="real" dynamics="const"/><param name="go" type="label"/>
    <location id="1" name="a"><flow>x' == k</flow></location><location id="2" name="b"/>
    <transition source="1" target="2"><label>go</label><assignment>x := x + k</assignment>
    </transition></component><component id="top"><param name="both" type="label"/>
    <bind component="part" as="p"><map key="k">-2</map><map key="go">both</map></bind>
    <bind component="part" as="q"><map key="k">1/3</map><map key="go">both</map></bind>
    </component></sspaceex>"""
    automaton = only(read(text, settings='system = top\ninitially = "q.x == 1 & loc(p) == b"'))
    assert automaton.locations[0].flow == (within("p_x'", -2, -2), within("q_x'", "1/3", "1/3"))
    reset = (within("p_x'", -2, -2, p_x=-1), within("q_x'", "1/3", "1/3", q_x=-1))
    assert automaton.transitions == (Transition(0, 3, (), reset),)
    assert automaton.initial == tuple((k, (within("q_x", 1, 1),)) for k in (2, 3))


@pytest.mark.parametrize("name", ["m.pha", "m.txt", "m.hy"])
def test_phaver(read, name):
    model = read(PHAVER, name)
    automaton = only(model)
    first = automaton.locations[0]
    assert first.invariant == (
        within("x", 0, 12),
        replace(within("y", None, "1/3"), strict=(False, True)),
    )
    assert first.flow == (within("x'", 1, 1), within("y'", -1, 1, x=-2), within("z'", 0, 0))
    assert first.invariant[0] is automaton.locations[1].invariant[0]
    assert automaton.transitions == tuple(
        Transition(0, 3, (guard, within("z", 1, None)), (within("x'", 0, 0),))
        for guard in (within("x", 12, 12), within("y", None, 0))
    )
    assert [k for k, _ in automaton.initial] == [0, 1]
    assert model.network.forbidden == ((within("x", 12, None),),)


def test_old_phaver_has_no_primes(read):
    text = "v:=2; automaton a state_var: x; loc l: while x<=v wait {x==-v} initially l & True; end"
    assert only(read(text, "m.pha")).locations == (
        Location("l", (within("x", None, 2),), (within("x'", -2, -2),)),
    )


def test_hytech(read):
    model = read(HYTECH, "m.txt")
    automaton = only(model)
    (location,) = automaton.locations
    assert half_spaces(location.invariant) == half_spaces(
        [within("x", None, 24), within("x", 0, None, t="1/4")]
    )
    assert location.flow == (within("x'", "-1/2", 12), within("t'", 1, 1), within("k'", 0, 0))
    assert automaton.transitions[0].reset == (within("x'", None, None), within("t'", 0, 0))
    assert automaton.initial == tuple((0, (within("x", x, x), within("t", 0, 0))) for x in (1, 2))
    assert model.network.forbidden == ((within("x", 12, None), within("k", 1, 1)),)


def test_a_joint_initial_set_or_a_reset_clock_needs_the_product(tmp_path):
    generator, path = random.Random(1), tmp_path / "m.xml"
    first, second = (random_automaton(generator, x, False) for x in "xy")
    write_model(Network("", (first, second)), path)
    path.with_suffix(".cfg").write_text('initially = "x == 0 & y == 0 | x == 1 & y == 1"')
    assert len(read_model(path).network.automata) == 1
    first = replace(first, transitions=(Transition(0, 0, (), (within("t'", 0, 0),)),))
    write_model(Network("", (first, second)), path)
    assert len(read_model(path).network.automata) == 1


def test_the_product_has_a_limit(read, monkeypatch):
    monkeypatch.setattr(model_network, "MAX_LOCATIONS", 3)
    with pytest.raises(InputError, match="limit of 3 locations"):
        read(PHAVER, "m.pha")


@pytest.mark.parametrize(
    "name, text, message",
    [
        ("m.xml", spaceex("x' == 1", "x <= 1 & y <= * 2"), 'line 3, column 36: .*unexpected "\\*"'),
        ("m.xml", spaceex("x' == w"), 'line 4, column 7: .*undeclared name "w"'),
        ("m.xml", spaceex("x' <= x*y"), "not linear"),
        ("m.xml", spaceex("x' == 1", "x <= 1 | y <= 1"), "disjunction"),
        ("m.xml", spaceex("x' == 1", "x != 1"), '"!=".* not supported'),
        ("m.xml", spaceex("x' == 1e1001"), "limit"),
        ("m.xml", spaceex("x' == " + "1" * 1001), "limit"),
        ("m.xml", spaceex("(" * 300 + "x' == 1" + ")" * 300), "nesting"),
        ("m.xml", spaceex("", jump="<urgent/>"), "<urgent> within <component>"),
        ("m.xml", "<sspaceex>\n <a></b>", "line 2, column 7: .*mismatched"),
        ("m.xml", '<!DOCTYPE a [<!ENTITY e "1">]><sspaceex>&e;</sspaceex>', "entities"),
        ("m.xml", '<!DOCTYPE a [<!ENTITY e SYSTEM "m.cfg">]><sspaceex>&e;</sspaceex>', "entities"),
        ("m.xml", '<!DOCTYPE a SYSTEM "m.dtd"><sspaceex>&e;</sspaceex>', "entities"),
        ("m.pha", PHAVER.replace("goto open", "goto opem"), 'line 15, column 28: .*"opem"'),
        ("m.pha", PHAVER.replace("rest: while", "rest: whale"), 'line 8, column 11: .*"while"'),
        ("m.hy", HYTECH.replace("clock", "real"), 'line 3, column 19: the type "real"'),
        ("m.csv", TABLE.replace("0,0.5", "1,0.5"), "line 2: the lower bound of nu"),
        ("m.csv", TABLE.replace("-0.1", ""), "line 2, column 4: .*empty"),
        ("m.csv", TABLE.replace("-0.1", "NaN"), "finite"),
        ("m.csv", TABLE.replace("-0.1", "-0,1"), "line 2 has 6 columns"),
        ("m.csv", "x_lo;x_hi;dx_lo;dx_hi\n0;1,234;1;2", "ambiguous"),
        ("m.csv", "x_lo,x_hi,dx_lo\n0,1,2", "other end"),
        ("m.csv", "rate1,rate2,from,to\n0,1,2,3", "head its columns"),
    ],
    ids=lambda value: value[:20],
)
def test_messages_name_the_place_and_the_cause(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


@pytest.mark.parametrize(
    "text",
    [
        "x_lo,x_hi,x_dot_lo,x_dot_hi\n0,0.5,-1.25,2\n",
        "\ufeffCells of x\r\n\r\nx_min;x_max;dx_min;dx_max;\r\n0;0,5;-1,25;2;\r\n;;;;\r\n",
        "dx/dt max [m/s]\tdx/dt min [m/s]\tx lower (m)\tx upper (m)\n2\t-1.25\t0\t.5",
        "% xmin xmax xdotmin xdotmax\n".replace("% ", "%") + "  0.0e+00  5.0e-01 -1.25e+00  2 \n",
        '"x_lo","x_hi","rate_lo","rate_hi"\n"0","0,5","-1,25","2"',
        "0,0.5,-1.25,2",
        "Cells\n0;0,5;-1,25;2",
    ],
)
def test_tables_as_people_save_them(read, text):
    model = read(text, "m.csv")
    cell = Location("cell_1", (within("x", 0, "0.5"),), (within("x'", "-1.25", 2),))
    assert only(model).locations == (cell,)
    assert not model.has_transitions


def test_a_row_of_totals_is_no_cell(read):
    model = read(TABLE + "Total,0.5,1.5,0,1\n", "m.csv")
    assert [location.name for location in only(model).locations] == ["a", "b"]
    assert "Line 4" in model.notes[0]


def test_a_table_reads_back(read, tmp_path):
    model = read(TABLE, "m.csv")
    assert model.units == (("nu", "deg"),)
    assert only(model).locations[1].flow == (within("nu'", "1/3", None),)
    write_table(model.network, tmp_path / "m.csv", model.units)
    assert read_model(tmp_path / "m.csv") == model
    with pytest.raises(InputError, match="only boxes"):
        write_table(read(PHAVER, "m.pha").network, tmp_path / "m.csv")


@pytest.mark.parametrize("name", ["m.xml", "m.cfg", "m.pha", "m.hy", "m.csv"])
def test_damage_gives_a_message_and_never_a_traceback(tmp_path, name):
    generator = random.Random(name)
    parts = tuple(random_automaton(generator, x, True) for x in "xy")
    write_model(Network("", parts), tmp_path / "m.xml")
    path = tmp_path / name
    text = {"m.pha": PHAVER, "m.hy": HYTECH, "m.csv": TABLE}.get(name) or path.read_text()
    tokens, refused = re.findall(r"\w+|\W", text), 0
    for _ in range(300):
        damaged = list(tokens)
        for _ in range(generator.randint(1, 3)):
            k = generator.randrange(len(damaged))
            junk = generator.choice([*"()'\"&|;,/^0é", "", generator.choice(tokens)])
            damaged[k : k + generator.choice([0, 1, 1, 5, 9999])] = [junk]
        path.write_text("".join(damaged), encoding="utf-8")
        try:
            read_model(tmp_path / name.replace(".cfg", ".xml"))
        except InputError as error:
            assert str(error).startswith(str(tmp_path))
            refused += 1
    assert refused > 100


def test_every_published_model_is_read(shared):
    paths = [p for p in (shared / "data/models").rglob("*") if p.suffix in (".xml", ".pha", ".hy")]
    models = {path.stem: only(read_model(path)) for path in paths}
    assert len(models) >= 12
    hyst = models["out_vanderpol_hybridized_plot"]
    assert (len(hyst.locations), len(hyst.transitions)) == (141, 140)
    centre = F("8.97581356414588")
    ends = centre - F("0.22575768674928653"), centre + F("0.02632023328031785")
    assert hyst.locations[0].flow[1] == within(
        "y'", *ends, x="7.2948237230305", y="1.0332018720817682"
    )
    assert len(models["diode_osc_lowres"].locations) == 24 * 2 * 2
    assert [name for name, _ in models["vanderpol_althoff"].locations[0].rates] == ["y"]
