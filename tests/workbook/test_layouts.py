"""The same figures, kept in the many ways that laboratories keep them."""

import pytest

from tests.workbook.laboratory import Laboratory


def cases(**named):
    return pytest.mark.parametrize("sheets", named.values(), ids=list(named))


LOW = {"Cd": [0.51, 0.48, 0.53, 0.5], "Pb": [2.1, 1.9, 2.05, 2.2]}
HIGH = {"Cd": [5.1, 4.9, 5.2, 5.05], "Pb": [20.5, 19.8, 21.0, 20.1]}


@cases(
    wide_with_statistics={
        "QC low": """
            Laboratory No. 3
            Control sample, ug/L

            No | Date       | Analyst | Cd   | Pb   | Comment
            1  | 05.01.2026 | AB      | 0.51 | 2.1  |
            2  | 12.01.2026 | CD      | 0.48 | 1.9  | new cone
            3  | 19.01.2026 | AB      | 0.53 | 2.05 |
            4  | 26.01.2026 | AB      | 0.5  | 2.2  |

            Mean |          |         | 0.505 | 2.06
            SD   |          |         | 0.021 | 0.125
            RSD, % |        |         | 4.1  | 6.1
        """
    },
    russian_with_units_in_headings={
        "QC low": """
            Дата       | Исполнитель | Кадмий, мкг/л | Свинец, мкг/л | Температура, °C | Разбавление
            05.01.2026 | Иванова     | 0,51          | 2,1           | 21,5            | 1
            12.01.2026 | Петров      | 0,48          | 1,9           | 22,0            | 1
            19.01.2026 | Иванова     | 0,53          | 2,05          | 20,9            | 1
            26.01.2026 | Иванова     | 0,50          | 2,2           | 21,1            | 1
        """
    },
    row_of_units_and_a_target={
        "QC low": """
            Date       | 111 Cd [ He ] | 208 Pb [ No Gas ] | 115 In (ISTD)
                       | µg/L | µg/L | %
            Target     | 0.5  | 2    | 100
            2026-01-05 | 0.51 | 2.1  | 98
            2026-01-12 | 0.48 | 1.9  | 101
            2026-01-19 | 0.53 | 2.05 | 97
            2026-01-26 | 0.5  | 2.2  | 99
        """
    },
    long_newest_first={
        "Export": """
            Date       | Sample name | Element | Result | Unit | Dilution | z
            2026-01-26 | QC low | Cd | 0.5  | µg/L | 1 | 0.1
            2026-01-26 | QC low | Pb | 2.2  | µg/L | 1 | 1.1
            2026-01-19 | QC low | Cd | 0.53 | µg/L | 1 | 1.2
            2026-01-19 | QC low | Pb | 0.00205 | mg/L | 1 | 0.3
            2026-01-12 | qc low | cadmium | 0.48 | µg/L | 1 | -1.1
            2026-01-12 | qc low | Pb | 1.9  | µg/L | 1 | -0.9
            2026-01-05 | QC low | Cd | 0.51 | µg/L | 1 | 0.2
            2026-01-05 | QC low | Pb | 2.1  | µg/L | 1 | 0.5
        """
    },
    long_with_the_date_written_once={
        "QC low": """
            Дата       | Показатель | Результат, мкг/л
            05.01.2026 | Cd | 0.51
                       | Pb | 2.1
            12.01.2026 | Cd | 0.48
                       | Pb | 1.9
            19.01.2026 | Cd | 0.53
                       | Pb | 2.05
            26.01.2026 | Cd | 0.5
                       | Pb | 2.2
        """
    },
    dates_across={
        "QC low": """
            Control results 2026

            Element | Unit | 2026-01-05 | 2026-01-12 | 2026-01-19 | 2026-01-26 | Mean  | SD
            Cd      | µg/L | 0.51       | 0.48       | 0.53       | 0.5        | 0.505 | 0.021
            Pb      | µg/L | 2.1        | 1.9        | 2.05       | 2.2        | 2.06  | 0.125
        """
    },
    dates_across_with_analysts={
        "QC low": """
            Date     | 05.01.2026 | 12.01.2026 | 19.01.2026 | 26.01.2026
            Analyst  | AB   | CD   | AB   | AB
            Cd, µg/L | 0.51 | 0.48 | 0.53 | 0.5
            Pb, µg/L | 2.1  | 1.9  | 2.05 | 2.2
        """
    },
    dates_across_with_an_empty_corner={
        "QC low": """
            µg/L
               | 05.01.2026 | 12.01.2026 | 19.01.2026 | 26.01.2026
            Cd | 0.51 | 0.48 | 0.53 | 0.5
            Pb | 2.1  | 1.9  | 2.05 | 2.2
        """
    },
    runs_across={
        "QC low": """
            Analyte | Unit | Run 1 | Run 2 | Run 3 | Run 4 | Mean
            Cd      | µg/L | 0.51  | 0.48  | 0.53  | 0.5   | 0.505
            Pb      | µg/L | 2.1   | 1.9   | 2.05  | 2.2   | 2.06
        """
    },
    with_recovery_and_z_beside_each={
        "QC low": """
            Date       | Cd, µg/L | Cd, % | Cd z | Pb, µg/L | Pb, % | Pb z
            2026-01-05 | 0.51 | 102 | 0.4  | 2.1  | 105 | 0.8
            2026-01-12 | 0.48 | 96  | -0.9 | 1.9  | 95  | -0.8
            2026-01-19 | 0.53 | 106 | 1.3  | 2.05 | 102 | 0.4
            2026-01-26 | 0.5  | 100 | 0    | 2.2  | 110 | 1.6
        """
    },
    one_heading_above_all={
        "QC low": """
            Date       | Concentration, µg/L | ~
                       | Cd   | Pb
            2026-01-05 | 0.51 | 2.1
            2026-01-12 | 0.48 | 1.9
            2026-01-19 | 0.53 | 2.05
            2026-01-26 | 0.5  | 2.2
        """
    },
    units_in_the_cells={
        "QC low": """
            Date       | Cd        | Pb
            2026-01-05 | 0.51 µg/L | 2.1 µg/L
            2026-01-12 | 0.48 µg/L | 1.9 µg/L
            2026-01-19 | 530 ng/L  | 2.05 µg/L
            2026-01-26 | 0.5 µg/L  | 2.2 µg/L
        """
    },
    a_sheet_for_each_analyte={
        "Cd": """
            Control chart, QC low
            Date       | Result, µg/L | UCL  | LCL
            2026-01-05 | 0.51 | 0.56 | 0.44
            2026-01-12 | 0.48 | 0.56 | 0.44
            2026-01-19 | 0.53 | 0.56 | 0.44
            2026-01-26 | 0.5  | 0.56 | 0.44
        """,
        "Lead QC low": """
            Date       | Result (µg/L)
            2026-01-05 | 2.1
            2026-01-12 | 1.9
            2026-01-19 | 2.05
            2026-01-26 | 2.2
        """,
        "Notes": "Kept by AB\nSee SOP 12",
    },
    a_sheet_for_each_month={
        "QC low Jan": "Date | Cd, µg/L | Pb, µg/L\n2026-01-05 | 0.51 | 2.1\n2026-01-12 | 0.48 | 1.9",
        "QC low Feb": "Date | Cd, µg/L | Pb, µg/L\n2026-02-05 | 0.53 | 2.05\n2026-02-12 | 0.5 | 2.2",
    },
    a_table_for_each_analyte={
        "QC low": """
            Cadmium, µg/L
            Date       | Result
            2026-01-05 | 0.51
            2026-01-12 | 0.48
            2026-01-19 | 0.53
            2026-01-26 | 0.5

            Lead, µg/L
            Date       | Result
            2026-01-05 | 2.1
            2026-01-12 | 1.9
            2026-01-19 | 2.05
            2026-01-26 | 2.2
        """
    },
)
def test_control_results_on_one_material(sheets):
    laboratory = Laboratory().take(sheets)
    assert laboratory.controls == {"QC low": LOW}
    assert set(laboratory.units.values()) <= {"µg/L", "ug/L", "мкг/л"}
    assert sorted(laboratory.units) == ["Cd", "Pb"]
    assert sum(new for new, _stored, _changed in laboratory.take(sheets).counts) == 0


@cases(
    a_column_of_levels={
        "Control": """
            Date       | Level | Cd   | Pb
            2026-01-05 | low   | 0.51 | 2.1
            2026-01-05 | high  | 5.1  | 20.5
            2026-01-12 | low   | 0.48 | 1.9
            2026-01-12 | high  | 4.9  | 19.8
            2026-01-19 | low   | 0.53 | 2.05
            2026-01-19 | high  | 5.2  | 21
            2026-01-26 | low   | 0.5  | 2.2
            2026-01-26 | high  | 5.05 | 20.1
        """
    },
    levels_above_the_analytes={
        "Sheet1": """
            Date       | low  | ~    | high | ~
                       | Cd   | Pb   | Cd   | Pb
            2026-01-05 | 0.51 | 2.1  | 5.1  | 20.5
            2026-01-12 | 0.48 | 1.9  | 4.9  | 19.8
            2026-01-19 | 0.53 | 2.05 | 5.2  | 21
            2026-01-26 | 0.5  | 2.2  | 5.05 | 20.1
        """
    },
    levels_under_the_analytes={
        "QC": """
                       | Cd   |      | Pb   |
            Date       | low  | high | low  | high
            2026-01-05 | 0.51 | 5.1  | 2.1  | 20.5
            2026-01-12 | 0.48 | 4.9  | 1.9  | 19.8
            2026-01-19 | 0.53 | 5.2  | 2.05 | 21
            2026-01-26 | 0.5  | 5.05 | 2.2  | 20.1
        """
    },
    levels_in_the_headings={
        "QC": """
            Date       | Cd low | Cd high | Pb (low) | Pb (high)
            2026-01-05 | 0.51 | 5.1  | 2.1  | 20.5
            2026-01-12 | 0.48 | 4.9  | 1.9  | 19.8
            2026-01-19 | 0.53 | 5.2  | 2.05 | 21
            2026-01-26 | 0.5  | 5.05 | 2.2  | 20.1
        """
    },
    side_by_side={
        "QC": """
            low        |      |      | | high
            Date       | Cd   | Pb   | | Date       | Cd   | Pb
            2026-01-05 | 0.51 | 2.1  | | 2026-01-06 | 5.1  | 20.5
            2026-01-12 | 0.48 | 1.9  | | 2026-01-13 | 4.9  | 19.8
            2026-01-19 | 0.53 | 2.05 | | 2026-01-20 | 5.2  | 21
            2026-01-26 | 0.5  | 2.2  | | 2026-01-27 | 5.05 | 20.1
        """
    },
    one_below_the_other={
        "QC": """
            low
            Date       | Cd   | Pb
            2026-01-05 | 0.51 | 2.1
            2026-01-12 | 0.48 | 1.9
            2026-01-19 | 0.53 | 2.05
            2026-01-26 | 0.5  | 2.2

            high
            Date       | Cd   | Pb
            2026-01-05 | 5.1  | 20.5
            2026-01-12 | 4.9  | 19.8
            2026-01-19 | 5.2  | 21
            2026-01-26 | 5.05 | 20.1
        """
    },
    a_sheet_for_each_analyte={
        "Cd": "Date | low | high\n2026-01-05 | 0.51 | 5.1\n2026-01-12 | 0.48 | 4.9\n2026-01-19 | 0.53 | 5.2\n"
        "2026-01-26 | 0.5 | 5.05",
        "Pb": "Date | low | high\n2026-01-05 | 2.1 | 20.5\n2026-01-12 | 1.9 | 19.8\n2026-01-19 | 2.05 | 21\n"
        "2026-01-26 | 2.2 | 20.1",
    },
)
def test_control_levels_are_kept_apart(sheets):
    assert Laboratory().take(sheets).controls == {"low": LOW, "high": HIGH}


PAIRS = {"Cd": [("S1", 0.31, 0.33), ("S3", 12.0, 11.6)], "B": [("S1", 21, 22), ("S2", 110, 104), ("S3", 505, 498)]}


@cases(
    numbered={
        "Sheet1": """
            Sample | Cd 1  | Cd 2 | B 1 | B 2
            S1     | 0.31  | 0.33 | 21  | 22
            S2     | <0,05 | 0.06 | 110 | 104
            S3     | 12    | 11.6 | 505 | 498
        """
    },
    lettered_with_differences={
        "Duplicates": """
            Sample | Cd_A | Cd_B | Cd RPD, % | B_A | B_B | B RPD, %
            S1 | 0.31  | 0.33 | 6.3 | 21  | 22  | 4.7
            S2 | <0.05 | 0.06 |     | 110 | 104 | 5.6
            S3 | 12    | 11.6 | 3.4 | 505 | 498 | 1.4
        """
    },
    two_rows_of_headings={
        "Параллельные": """
            Шифр пробы | Кадмий, мкг/л | | Бор, мкг/л |
                   | X1    | X2   | X1  | X2
            S1     | 0,31  | 0,33 | 21  | 22
            S2     | менее 0,05 | 0,06 | 110 | 104
            S3     | 12    | 11,6 | 505 | 498
        """
    },
    merged_over_letters={
        "Dups": """
            Sample | Cd    | ~    | ~    | B   | ~   | ~
                   | A     | B    | Mean | A   | B   | Mean
            S1     | 0.31  | 0.33 | 0.32 | 21  | 22  | 21.5
            S2     | <0.05 | 0.06 |      | 110 | 104 | 107
            S3     | 12    | 11.6 | 11.8 | 505 | 498 | 501.5
        """
    },
    units_before_the_numbers={
        "Duplicates": """
            Sample | Cd, мкг/л 1 | Cd, мкг/л 2 | B (µg/L) A | B (µg/L) B
            S1     | 0.31  | 0.33 | 21  | 22
            S2     | <0.05 | 0.06 | 110 | 104
            S3     | 12    | 11.6 | 505 | 498
        """
    },
    merged_alone={
        "Duplicates": """
            Sample | Cd    | ~    | B   | ~
            S1     | 0.31  | 0.33 | 21  | 22
            S2     | <0.05 | 0.06 | 110 | 104
            S3     | 12    | 11.6 | 505 | 498
        """
    },
    all_firsts_and_then_all_seconds={
        "Duplicates": """
                   | Result 1 | ~ | Result 2 | ~
            Sample | Cd    | B   | Cd   | B
            S1     | 0.31  | 21  | 0.33 | 22
            S2     | <0.05 | 110 | 0.06 | 104
            S3     | 12    | 505 | 11.6 | 498
        """
    },
    the_second_is_marked={
        "QC duplicates": """
            Sample | Cd    | Cd dup | B | B dup
            S1     | 0.31  | 0.33 | 21  | 22
            S2     | <0.05 | 0.06 | 110 | 104
            S3     | 12    | 11.6 | 505 | 498
        """
    },
    two_rows_of_one_sample={
        "Duplicates": """
            Sample | Replicate | Cd    | B
            S1     | 1         | 0.31  | 21
                   | 2         | 0.33  | 22
            S2     | 1         | <0.05 | 110
                   | 2         | 0.06  | 104
            S3     | 1         | 12    | 505
                   | 2         | 11.6  | 498
        """
    },
    the_second_row_is_marked={
        "Duplicates": """
            Date       | Sample | Cd    | B
            2026-01-05 | S1     | 0.31  | 21
            2026-01-05 | S2     | <0.05 | 110
            2026-01-06 | S1 dup | 0.33  | 22
            2026-01-06 | S2-DUP | 0.06  | 104
            2026-01-07 | S3     | 12    | 505
            2026-01-07 | S3D    | 11.6  | 498
        """
    },
    long={
        "Repeatability": """
            Sample | Analyte | Original | Duplicate | RPD
            S1 | Cd | 0.31  | 0.33 | 6.3
            S1 | B  | 21    | 22   | 4.7
            S2 | Cd | <0.05 | 0.06 |
            S2 | B  | 110   | 104  | 5.6
            S3 | Cd | 12    | 11.6 | 3.4
            S3 | B  | 505   | 498  | 1.4
        """
    },
    long_with_a_column_of_signs={
        "Duplicates": """
            Sample | Sample type | Analyte | Qualifier | Result
            S1 | Original  | Cd |   | 0.31
            S1 | Duplicate | Cd |   | 0.33
            S1 | Original  | B  |   | 21
            S1 | Duplicate | B  |   | 22
            S2 | Original  | Cd | < | 0.05
            S2 | Duplicate | Cd |   | 0.06
            S2 | Original  | B  |   | 110
            S2 | Duplicate | B  |   | 104
            S3 | Original  | Cd |   | 12
            S3 | Duplicate | Cd |   | 11.6
            S3 | Original  | B  |   | 505
            S3 | Duplicate | B  |   | 498
        """
    },
)
def test_duplicates(sheets):
    laboratory = Laboratory().take(sheets)
    assert laboratory.rows("duplicates", "sample", "first", "second") == PAIRS
    assert laboratory.rows("duplicates", "sample", "text", "other", table="omitted") == {"Cd": [("S2", "<0.05", 0.06)]}
    assert laboratory.analytes[0]["loq"] == 0.05
    assert laboratory.take(sheets).counts == [(0, 6, 0)]


@cases(
    rows_under_the_headings={
        "CRM": """
            Date       | Cd   | U
            Certified  | 1.2  | 8
            U (k=2)    | 0.06 | 0.4
            2026-01-10 | 1.11 | 7.9
            2026-02-10 | 1.22 | 8.3
            2026-03-10 | 1.16 | 8.1
        """
    },
    rows_at_the_foot_in_percent={
        "ГСО": """
            Дата       | Cd   | Уран
            10.01.2026 | 1,11 | 7,9
            10.02.2026 | 1,22 | 8,3
            10.03.2026 | 1,16 | 8,1
            Среднее    | 1,163 | 8,1
            Аттестованное значение | 1,2 | 8
            Погрешность, % | 5 | 5
        """
    },
    with_plus_and_minus={
        "Sheet1": """
            NIST 1643f
            Date            | Cd         | U
            Certified value | 1.2 ± 0.06 | 8.0 ± 0.4
            2026-01-10 | 1.11 | 7.9
            2026-02-10 | 1.22 | 8.3
            2026-03-10 | 1.16 | 8.1
        """
    },
    long={
        "Trueness": """
            Date       | Material | Element | Result | Certified | U (k=2) | Recovery, %
            2026-01-10 | TM-27 | Cd | 1.11 | 1.2 | 0.06 | 92.5
            2026-01-10 | TM-27 | U  | 7.9  | 8   | 0.4  | 98.8
            2026-02-10 | TM-27 | Cd | 1.22 | 1.2 | 0.06 | 101.7
            2026-02-10 | TM-27 | U  | 8.3  | 8   | 0.4  | 103.8
            2026-03-10 | TM-27 | Cd | 1.16 |     |      | 96.7
            2026-03-10 | TM-27 | U  | 8.1  |     |      | 101.3
        """
    },
    dates_across={
        "CRM": """
            Element | Certified | U (k=2) | 2026-01-10 | 2026-02-10 | 2026-03-10 | Mean
            Cd      | 1.2       | 0.06    | 1.11       | 1.22       | 1.16       | 1.163
            U       | 8         | 0.4     | 7.9        | 8.3        | 8.1        | 8.1
        """
    },
    replicates_across={
        "Reference material": """
            Element | Certified value | Uncertainty | 1    | 2    | 3
            Cd      | 1.2             | 0.06        | 1.11 | 1.22 | 1.16
            U       | 8               | 0.4         | 7.9  | 8.3  | 8.1
        """
    },
    a_certificate_on_its_own_sheet={
        "CRM": "Date | Cd | U\n2026-01-10 | 1.11 | 7.9\n2026-02-10 | 1.22 | 8.3\n2026-03-10 | 1.16 | 8.1",
        "Certificate": "Element | Certified | U\nCd | 1.2 | 0.06\nU | 8 | 0.4",
    },
    a_sheet_for_each_analyte={
        "CRM Cd": "Certified value: 1.2 ± 0.06\n\nDate | Result\n"
        "2026-01-10 | 1.11\n2026-02-10 | 1.22\n2026-03-10 | 1.16",
        "CRM U": "Certified | 8\nU (k=2) | 0.4\n\nDate | Result\n2026-01-10 | 7.9\n2026-02-10 | 8.3\n2026-03-10 | 8.1",
    },
)
def test_reference_materials(sheets):
    laboratory = Laboratory().take(sheets)
    assert laboratory.rows("reference", "value") == {"Cd": [(1.11,), (1.22,), (1.16,)], "U": [(7.9,), (8.3,), (8.1,)]}
    certified = laboratory.rows("reference", "reference", "expanded", table="references")
    assert certified == {"Cd": [(1.2, 0.06)], "U": [(8, 0.4)]}
    assert sum(new for new, _stored, _changed in laboratory.take(sheets).counts) == 0


ROUNDS = {
    "Sr": [("R1", 51, 50, 5, 30), ("R2", 78, 80, 8, 25)],
    "Cd": [("R1", 1.9, 2, 0.2, 30), ("R2", 3.1, 3, 0.3, 25)],
    "Pb": [("R1", 10.5, 10, 1, 30), ("R2", 19, 20, 2, 25)],
}


@cases(
    long_with_strontium_first={
        "Sheet1": """
            Element | Round | Our result | Assigned value | SDPA | Participants | z    | Verdict
            Sr      | R1    | 51   | 50 | 5   | 30 | 0.2  | satisfactory
            Cd      | R1    | 1.9  | 2  | 0.2 | 30 | -0.5 | satisfactory
            Pb      | R1    | 10.5 | 10 | 1   | 30 | 0.5  | satisfactory
            Cd      | R2    | 3.1  | 3  | 0.3 | 25 | 0.33 | satisfactory
            Pb      | R2    | 19   | 20 | 2   | 25 | -0.5 | satisfactory
            Sr      | R2    | 78   | 80 | 8   | 25 | -0.25 | satisfactory
        """
    },
    russian_with_a_relative_sigma={
        "МСИ": """
            Раунд | Показатель | Результат лаборатории | Приписанное значение | σpt, % | Число участников | z-индекс
            R1 | Стронций | 51   | 50 | 10 | 30 | 0,2
               | Кадмий   | 1,9  | 2  | 10 | 30 | -0,5
               | Свинец   | 10,5 | 10 | 10 | 30 | 0,5
            R2 | Стронций | 78   | 80 | 10 | 25 | -0,25
               | Кадмий   | 3,1  | 3  | 10 | 25 | 0,33
               | Свинец   | 19   | 20 | 10 | 25 | -0,5
            R3 | Кадмий   | 2,5  |    |    |    |
        """
    },
    wide={
        "PT": """
            Round|Labs|Sr result|Sr assigned|Sr SDPA|Cd result|Cd assigned|Cd SDPA|Pb|Assigned Pb|Pb SDPA
            R1 | 30 | 51 | 50 | 5 | 1.9 | 2 | 0.2 | 10.5 | 10 | 1
            R2 | 25 | 78 | 80 | 8 | 3.1 | 3 | 0.3 | 19   | 20 | 2
        """
    },
    wide_under_merged_headings={
        "PT": """
            Round | Sr  | ~ | ~ | ~ | Cd  | ~ | ~ | ~ | Pb | ~ | ~ | ~
            | Own | Assigned | SDPA | n | Own | Assigned | SDPA | n | Own | Assigned | SDPA | n
            R1 | 51 | 50 | 5 | 30 | 1.9 | 2 | 0.2 | 30 | 10.5 | 10 | 1 | 30
            R2 | 78 | 80 | 8 | 25 | 3.1 | 3 | 0.3 | 25 | 19   | 20 | 2 | 25
        """
    },
    rounds_across={
        "Proficiency tests": """
                    | R1 | ~ | ~ | ~ | R2 | ~ | ~ | ~
            Element | Result | Assigned | SDPA | Labs | Result | Assigned | SDPA | Labs
            Sr | 51   | 50 | 5   | 30 | 78  | 80 | 8   | 25
            Cd | 1.9  | 2  | 0.2 | 30 | 3.1 | 3  | 0.3 | 25
            Pb | 10.5 | 10 | 1   | 30 | 19  | 20 | 2   | 25
        """
    },
    a_row_for_each_figure={
        "PT": """
            Round |                | Sr | Cd  | Pb
            R1    | Our result     | 51 | 1.9 | 10.5
                  | Assigned value | 50 | 2   | 10
                  | SDPA           | 5  | 0.2 | 1
                  | Participants   | 30 | 30  | 30
                  | z              | 0.2 | -0.5 | 0.5
            R2    | Our result     | 78 | 3.1 | 19
                  | Assigned value | 80 | 3   | 20
                  | SDPA           | 8  | 0.3 | 2
                  | Participants   | 25 | 25  | 25
                  | z              | -0.25 | 0.33 | -0.5
        """
    },
)
def test_proficiency_rounds(sheets):
    laboratory = Laboratory().take(sheets)
    assert laboratory.rows("pt", "round", "own", "assigned", "sigma", "labs") == ROUNDS
    assert set(laboratory.rows("pt", "u_assigned", "expanded_assigned")["Cd"]) == {(None, None)}
    assert laboratory.take(sheets).counts == [(0, 6, 0)]


@cases(
    percentages={"Recovery": "Spike recovery, %\nDate | Cd | Pb\n2026-01-05 | 95 | 104\n2026-01-12 | 102 | 90"},
    fractions={"Извлечение": "Дата | Cd | Pb\n2026-01-05 | 0,95 | 1,04\n2026-01-12 | 1,02 | 0,9"},
    percent_signs={"Spikes": "Date | Cd | Pb\n2026-01-05 | 95% | 104%\n2026-01-12 | 102% | 90%"},
    named_in_the_headings={
        "Sheet1": "Date | Cd recovery, % | Pb recovery, %\n2026-01-05 | 95 | 104\n2026-01-12 | 102 | 90"
    },
    amounts={
        "Sheet1": """
            Sample | Analyte | Unspiked | Added | Found | Recovery, %
            S1 | Cd | 0.5 | 2  | 2.4  | 95
            S1 | Pb | 1   | 10 | 11.4 | 104
            S2 | Cd | 0.1 | 2  | 2.14 | 102
            S2 | Pb | <1  | 10 | 9    | 90
        """
    },
    russian_amounts={
        "Добавки": """
            Проба | Элемент | Без добавки, мкг/л | Введено, мг/л | Найдено, мкг/л
            S1 | Cd | 0,5 | 0,002 | 2,4
            S1 | Pb | 1   | 0,01  | 11,4
            S2 | Cd | 0,1 | 0,002 | 2,14
            S2 | Pb | 3   | 0,01  | 12
        """
    },
    a_row_of_additions={
        "Spiked blanks": "Date | Cd | Pb\nAdded | 2 | 10\n2026-01-05 | 1.9 | 10.4\n2026-01-12 | 2.04 | 9"
    },
)
def test_recoveries(sheets):
    found = Laboratory().take(sheets).rows("recoveries", "recovery", "found", "native", "added")
    fractions = {
        name: [stated or (amount - (native or 0)) / added for stated, amount, native, added in rows]
        for name, rows in found.items()
    }
    assert fractions == {"Cd": pytest.approx([0.95, 1.02]), "Pb": pytest.approx([1.04, 0.9])}


def test_one_list_of_controls_blanks_and_a_reference_material():
    export = """
        Date       | Sample type | Analyte | Result | Certified | U
        2026-01-05 | QC    | Cd | 0.51  |     |
        2026-01-05 | Blank | Cd | 0.001 |     |
        2026-01-05 | CRM   | Cd | 1.11  | 1.2 | 0.06
        2026-01-12 | QC    | Cd | 0.48  |     |
        2026-01-12 | Blank | Cd | 0.002 |     |
        2026-01-12 | CRM   | Cd | 1.22  | 1.2 | 0.06
    """
    laboratory = Laboratory().take({"LIMS": export})
    assert [sheet.purpose for sheet in laboratory.last.sheets] == ["control", "leave_out", "reference"]
    assert laboratory.controls == {"QC": {"Cd": [0.51, 0.48]}}
    assert laboratory.rows("reference", "value") == {"Cd": [(1.11,), (1.22,)]}


def test_lots_instruments_and_exclusions_stay_with_their_runs():
    sheet = """
        Date       | Analyser | Lot no. | Analyst | Glucose | Urea  | Excluded
        2026-01-05 | Cobas 1  | 4471    | AB      | 5.1     | 7.2   | no
        2026-01-05 | Cobas 2  | 4471    | AB      | 5.2     | <0.5  | clot
        2026-02-05 | Cobas 1  | 4502    | CD      | 5.4     | -     |
    """
    runs = Laboratory().take({"Level 1": sheet}).documents("control")[0]["runs"]
    both = {"date": "2026-01-05", "analyst": "AB", "lot": "4471", "analytes": ["Glucose", "Urea"]}
    last = {"date": "2026-02-05", "analyst": "CD", "lot": "4502", "analytes": ["Glucose"]}
    assert runs == [
        both | {"instrument": "Cobas 1", "values": [5.1, 7.2]},
        both | {"instrument": "Cobas 2", "values": [5.2, "<0.5"], "excluded": "clot"},
        last | {"instrument": "Cobas 1", "values": [5.4]},
    ]


def test_names_that_end_in_a_number_or_a_role_are_whole():
    names = ["PCB 28", "PCB 52", "Aflatoxin B1", "Aflatoxin B2", "Acid value", "Total N", "Vitamin A", "2,4-D", "pH"]
    rows = [f"2026-01-0{day} | " + " | ".join([str(5 + day / 10)] * len(names)) for day in (1, 2, 3)]
    laboratory = Laboratory().take({"QC": "\n".join(["Date | " + " | ".join(names), *rows])})
    assert laboratory.controls == {"QC": {name: [5.1, 5.2, 5.3] for name in names}}


@pytest.mark.parametrize(("listed", "name"), [((), "Protein"), (["Fat"], "Fat")])
def test_a_method_of_one_analyte_whose_sheets_name_none(listed, name):
    laboratory = Laboratory(*listed).take(
        {
            "Control": "Date | Result, %\n2026-01-05 | 12.1\n2026-01-12 | 12.3",
            "Duplicates": "Sample | A | B\nS1 | 8.1 | 8.3\nS2 | 20.5 | 20.1",
            "PT": "Round | Result | Assigned value | SD | N\nR1 | 10.2 | 10 | 0.4 | 20",
        }
    )
    assert laboratory.units == {name: "%"}
    assert laboratory.controls == {"Control": {name: [12.1, 12.3]}}
    assert laboratory.rows("duplicates", "first", "second") == {name: [(8.1, 8.3), (20.5, 20.1)]}
    assert laboratory.rows("pt", "own", "assigned", "sd", "labs") == {name: [(10.2, 10, 0.4, 20)]}


def test_sheets_named_after_analytes_that_are_no_elements():
    sheets = {
        "Nitrate": "Control sample\nDate | Result\n2026-01-05 | 12.1\n2026-01-12 | 12.3",
        "Nitrite": "Control sample\nDate | Result\n2026-01-05 | 0.21\n2026-01-12 | 0.23",
    }
    assert Laboratory().take(sheets).controls == {"QC": {"Nitrate": [12.1, 12.3], "Nitrite": [0.21, 0.23]}}
    assert list(Laboratory("Nitrate").questions(sheets)) == ["sheet_name:Nitrite"]


def test_a_list_of_analytes_gives_their_figures():
    laboratory = Laboratory().take(
        {
            "QC": "Date | Cd | NO3\n2026-01-05 | 0.51 | 10.2\n2026-01-12 | 0.48 | 10.4",
            "Analytes": """
                Analyte | Unit | LOQ  | Target U, % | Limit | Other names
                Cadmium | µg/L | 0.05 | 25          | 5     |
                Nitrate | mg/L | 0,5  | 15          | 50    | NO3; нитраты
            """,
        }
    )
    assert laboratory.analytes == [
        {"name": "Cd", "unit": "µg/L", "loq": 0.05, "target": {"relative_expanded": 0.25}, "limits": [{"upper": 5}]},
        {"name": "Nitrate", "unit": "mg/L", "loq": 0.5, "target": {"relative_expanded": 0.15}}
        | {"limits": [{"upper": 50}], "spellings": ["NO3", "нитраты"]},
    ]
    assert laboratory.controls == {"QC": {"Cd": [0.51, 0.48], "Nitrate": [10.2, 10.4]}}


def test_matrices_are_kept_apart_by_a_column_or_by_the_sheet():
    pairs = "Sample | Cd 1 | Cd 2\n{0}1 | 1 | 1.1\n{0}2 | 5 | 5.2"
    laboratory = Laboratory().take(
        {
            "Duplicates drinking": pairs.format("D"),
            "Duplicates waste": pairs.format("W"),
            "Duplicates": "Sample | Kind | Cd 1 | Cd 2\nX1 | DRINKING | 2 | 2.1\nX2 | Soil | 7 | 7.2",
            "QC": "Date | Matrix | Cd\n2026-01-05 | Drinking | 1\n2026-01-05 | Waste | 9",
        }
    )
    matrices = ["drinking", "drinking", "waste", "waste", "drinking", "Soil"]
    assert laboratory.rows("duplicates", "matrix") == {"Cd": [(matrix,) for matrix in matrices]}
    assert laboratory.controls == {"QC / drinking": {"Cd": [1]}, "QC / waste": {"Cd": [9]}}


def test_the_second_result_of_one_listed_analyte_is_not_another_analyte():
    sheets = {"Duplicates": "Sample | PCB 1 1 | PCB 1 2 | PCB 12 1 | PCB 12 2\nS1 | 1 | 1.1 | 7 | 7.2"}
    pairs = Laboratory("PCB 1", "PCB 12").take(sheets).rows("duplicates", "first", "second")
    assert pairs == {"PCB 1": [(1, 1.1)], "PCB 12": [(7, 7.2)]}


@pytest.mark.parametrize("names", [["N", "P", "K"], ["B", "U"], ["B"], ["S", "Y", "Cd"]])
def test_elements_of_one_letter_beside_the_limits_of_a_chart(names):
    row = " | ".join(["2026-01-05", *(f"{number}.5" for number in range(len(names))), "1.2", "0.8"])
    laboratory = Laboratory().take({"QC": " | ".join(["Date", *names, "+2s", "-2s"]) + "\n" + row})
    assert laboratory.controls == {"QC": {name: [number + 0.5] for number, name in enumerate(names)}}


def test_the_file_s_name_speaks_for_sheets_that_are_named_after_analytes():
    sheets = {"Cd": "Date | Result\n2026-01-05 | 0.51", "Pb": "Date | Result\n2026-01-05 | 2.1"}
    assert Laboratory().take(sheets, name="Controls 2026.xlsx").controls == {"QC": {"Cd": [0.51], "Pb": [2.1]}}


def test_rounds_that_are_numbered_within_their_year():
    sheets = {"PT": "Year | Round | Element | Result | Assigned\n2025 | 1 | Cd | 1.1 | 1\n2026 | 1 | Cd | 2.1 | 2"}
    assert Laboratory().take(sheets).rows("pt", "round", "own") == {"Cd": [("2025, 1", 1.1), ("2026, 1", 2.1)]}
