import pytest

from labuncert.calc.analytes import Analyte, AnalyteList, AnalyteNames
from labuncert.calc.documents import read_document
from labuncert.calc.elements import element_named
from labuncert.messages import Refusal


@pytest.mark.parametrize(
    "text",
    ["Cd", "CD", "cadmium", "Кадмий", "111Cd", "¹¹¹Cd", "Cd-114", "111 Cd [ He ]", "Cd 228,802", "Cadmium (Cd)", "Сd"],
)
def test_the_names_of_an_element(text):
    assert element_named(text) == "Cd"


@pytest.mark.parametrize(
    "text", ["", "CO", "HF", "Cr(VI)", "Cs-137", "B12", "Cd (Pb)", "Fe, dissolved", "NO3", "109Cd"]
)
def test_what_is_not_simply_an_element(text):
    assert element_named(text) is None


@pytest.mark.parametrize(
    ("listed", "text", "found"),
    [
        (["Кадмий"], "111Cd", "Кадмий"),
        (["PCB-118"], "pcb – 118", "PCB-118"),
        (["Co", "CO"], "CO", "CO"),
        (["Co"], "CO", None),
        (["206Pb", "208Pb"], "Pb-208", "208Pb"),
        (["206Pb", "208Pb"], "Lead", None),
        (["206Pb"], "208Pb", None),
        (["C12"], "C13", None),
        (["206Pb"], "Lead", "206Pb"),
        (["Cr"], "Cr(VI)", None),
    ],
)
def test_which_analyte_a_name_stands_for(listed, text, found):
    analyte = AnalyteNames(Analyte(name=name) for name in listed).find(text)
    assert (analyte and analyte.name) == found


def test_a_spelling_belongs_to_one_analyte():
    with pytest.raises(Refusal) as refused:
        read_document(AnalyteList, {"analytes": [{"name": "Nitrate"}, {"name": "Nitrite", "spellings": ["NITRATE"]}]})
    assert refused.value.problems[0].dotted_path == "analytes.1.spellings"


def test_a_matrix_has_its_own_limit_or_the_general_one():
    analyte = read_document(Analyte, {"name": "Cd", "limits": [{"upper": 5}, {"matrix": "Waste water", "upper": 50}]})
    assert [analyte.limit_for(matrix).upper for matrix in ("waste  water", "Sea", None)] == [50, 5, 5]
