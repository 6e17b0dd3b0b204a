"""Layouts that instruments, programs and standards' forms have. Every name and number is invented."""

import csv
import io
import random
from dataclasses import dataclass, field
from itertools import product

from capability.charts.form import PAIRS, READINGS, VALUES
from capability.studies.form import PARTS, RATINGS, STANDARDS
from interlab.proficiency.form import PARTICIPANTS, ROUNDS
from interlab.trials.form import PUBLISHED, RESULTS
from labuncert.tables.row_format import RowFormat
from tests.tables.helpers import workbook
from validation.kinds.duplicates import DUPLICATES
from validation.kinds.method_comparison import COMPARED
from validation.kinds.recoveries import RECOVERIES
from validation.kinds.reference_runs import CERTIFIED, RUNS
from validation.kinds.replicates import REPLICATES


@dataclass
class Sheet:
    """``expected`` are the rows that it means, once the buttons in ``answers`` are pressed."""

    format: RowFormat
    answers: tuple[str, ...]
    cells: list[list] = field(default_factory=list)
    expected: list[dict] = field(default_factory=list)
    chance: random.Random = field(default_factory=lambda: random.Random(5))

    def near(self, size, spread=0.02):
        return float(f"{self.chance.gauss(size, size * spread):.4g}")

    def head(self, *lines):
        self.cells += [line.split("|") for line in lines]

    def add(self, *cells):
        self.cells.append(list(cells))

    def means(self, **row):
        self.expected.append(row)

    def as_csv(self):
        csv.writer(text := io.StringIO()).writerows(self.cells)
        return text.getvalue()

    def as_xlsx(self):
        return workbook(Data=self.cells)


SHEETS = {}


def layout(rows, *answers):
    def register(write):
        SHEETS[write.__name__] = Sheet(rows, answers)
        write(SHEETS[write.__name__])

    return register


def day(number):
    return f"2026-03-{number:02}"


@layout(RESULTS)
def r_trial_with_the_analyte_as_heading(sheet):
    sheet.head("|Urea|Replicate|Material|Laboratory")
    cells = product((("A", 4), ("B", 9)), ("Lab1", "Lab2", "Lab3", "Lab4"), (1, 2, 3))
    for number, ((level, size), lab, replicate) in enumerate(cells, 1):
        sheet.add(number, value := sheet.near(size), replicate, level, lab)
        sheet.means(lab=lab, level=level, value=value)


@layout(RESULTS, "Take “Spc” as “Level”")
def r_trial_with_specimens_and_batches(sheet):
    sheet.head("|Lab|Spc|Bat|Conc")
    cells = product(("L1", "L2", "L3"), (("S1", 0.4), ("S2", 1.3), ("S3", 7)), ("B1", "B2"), (1, 2))
    for number, (lab, (level, size), batch, _replicate) in enumerate(cells, 1):
        sheet.add(number, lab, level, batch, value := sheet.near(size))
        sheet.means(lab=lab, level=level, value=value)


@layout(RESULTS, "Take “analyte” as “Level”")
def certification_study(sheet):
    sheet.head("ID|Lab|analyte|replicate|value|unit")
    cells = product(("L01", "L02", "L03"), (1, 2, 3), (("Si", 0.07), ("Fe", 0.08), ("Cu", 3.1)))
    for number, (lab, replicate, (level, size)) in enumerate(cells, 1):
        sheet.add(number, lab, level, replicate, value := sheet.near(size), "%")
        sheet.means(lab=lab, level=level, value=value)


@layout(PARTICIPANTS, "Only “TRUE”")
def key_comparison_with_a_column_include(sheet):
    sheet.head("lab|value|U|k|method|include")
    for lab in ("Alba", "Brig", "Cora", "Dune", "Elm", "Fir", "Gale", "Holt"):
        is_included = lab != "Dune"
        value = sheet.near(4 if is_included else 9)
        sheet.add(lab, value, 0.12, 2, "IDMS" if is_included else "AAS", str(is_included).upper())
        if is_included:
            sheet.means(lab=lab, value=value, expanded=0.12)


@layout(PARTS, "Take “prototype” as “Part”", "Only “time1”")
def r_gauge_study_with_two_characteristics(sheet):
    sheet.head("prototype|operator|run|time1|time2")
    for part, operator in product((1, 2, 3), (1, 2, 3)):
        values = [sheet.near(1 + part / 5) for _run in range(3)]
        for run, value in enumerate(values, 1):
            sheet.add(f"prot #{part}", f"op #{operator}", f"run #{run}", value, sheet.near(2 + part / 5))
        sheet.means(part=f"prot #{part}", operator=f"op #{operator}", values=values)


@layout(PARTS)
def minitab_crossed_worksheet(sheet):
    sheet.head("C1|C2-T|C3-T|C4", "RunOrder|Parts|Operators|Measurement")
    for operator, part in product(("Ames", "Boyd"), (3, 1, 4, 2, 5)):
        values = [sheet.near(10 + part, 0.003) for _trial in range(2)]
        for value in values:
            sheet.add(len(sheet.cells) - 1, part, operator, value)
        sheet.means(part=str(part), operator=operator, values=values)


@layout(RATINGS)
def minitab_attribute_worksheet(sheet):
    sheet.head("RunOrder|Samples|Appraisers|Assessments|Standards")
    for operator, part in product(("Ames", "Boyd"), (3, 1, 4, 2, 5)):
        decision = "Good" if part % 2 or (operator, part) == ("Boyd", 4) else "Bad"
        sheet.add(len(sheet.cells), part, operator, decision, "Good" if part % 2 else "Bad")
        sheet.means(part=str(part), operator=operator, passes=[decision == "Good"])


@layout(STANDARDS)
def minitab_linearity_worksheet(sheet):
    sheet.head("Part|Master|Response")
    for part, master in enumerate((3, 6, 9), 1):
        values = [sheet.near(master) for _trial in range(5)]
        for value in values:
            sheet.add(part, master, value)
        sheet.means(reference=master, values=values)


@layout(VALUES, "Only “Calcium”")
def water_quality_portal(sheet):
    sheet.head(
        "ActivityIdentifier|ActivityStartDate|ActivityStartTime/Time|ResultDetectionConditionText|CharacteristicName|"
        "ResultMeasureValue|ResultMeasure/MeasureUnitCode|MeasureQualifierCode|ResultStatusIdentifier"
    )
    for number, (name, size) in product(range(1, 9), (("Calcium", 40), ("Sodium", 12))):
        sheet.add(f"act.{number}", day(number), "10:30:00", "", name, value := sheet.near(size), "mg/l", "", "Accepted")
        if name == "Calcium":
            sheet.means(date=day(number), value=value)


@layout(VALUES, "omit")
def water_quality_portal_with_an_empty_result_for_a_nondetect(sheet):
    sheet.head("ActivityStartDate|ResultDetectionConditionText|ResultMeasureValue|DetectionLimitMeasure/MeasureValue")
    for number in range(1, 9):
        if number == 4:
            sheet.add(day(number), "Not Detected", "", 0.05)
        else:
            sheet.add(day(number), "", value := sheet.near(0.08), 0.05)
            sheet.means(date=day(number), value=value)


@layout(VALUES, "omit")
def edd_with_the_limit_as_the_result_of_a_nondetect(sheet):
    sheet.head("sys_sample_code|analysis_date|chemical_name|result_value|result_unit|detect_flag|lab_qualifiers")
    for number in range(1, 11):
        if number in (3, 7):
            sheet.add(f"MB-{number}", day(number), "Zinc", 0.5, "ug/l", "N", "U")
        else:
            sheet.add(f"MB-{number}", day(number), "Zinc", value := sheet.near(0.7, 0.1), "ug/l", "Y", "J")
            sheet.means(date=day(number), value=value)


@layout(REPLICATES, "omit")
def edd_with_a_qualifier_alone(sheet):
    sheet.head("Date|Result|Qualifier|MDL")
    for number in range(1, 11):
        if number in (3, 7):
            sheet.add(day(number), 0.5, "U", 0.5)
        else:
            sheet.add(day(number), value := sheet.near(0.7, 0.1), "J" if number % 2 else "", 0.5)
            sheet.means(date=day(number), value=value)


@layout(RECOVERIES)
def edd_matrix_spikes(sheet):
    sheet.head("sys_sample_code|qc_original_conc|qc_spike_added|qc_spike_measured|qc_spike_recovery|qc_spike_lcl")
    for number in range(1, 9):
        native, recovery = sheet.near(2, 0.3), sheet.near(97)
        sheet.add(f"MS-{number}", native, 10, round(native + recovery / 10, 3), recovery, 75)
        sheet.means(recovery=round(recovery / 100, 6))


@layout(VALUES, "Take “Corr Con” as “Result”", "Only “Cu 324.754”")
def icp_export_with_a_row_for_each_line(sheet):
    sheet.head("Solution Label|Type|Element|Flags|Soln Conc|Units|Corr Con|Units|Int|Date|Time")
    for number, (line, size) in product(range(1, 9), (("Cu 324.754", 2), ("Zn 213.857", 2.1))):
        value = sheet.near(size)
        corrected = round(10 * value, 3)
        sheet.add("QC", "Samp", line, "", value, "mg/L", corrected, "mg/L", round(value * 9000), day(number), "09:15")
        if line.startswith("Cu"):
            sheet.means(date=day(number), value=corrected)


@layout(RUNS, "Take “Reported Conc (Calib)” as “Result”")
def atomic_absorption_export(sheet):
    sheet.head("Sample ID|Analyte Name|Date|Int (Corr)|Reported Conc (Calib)|RSD (Conc)")
    for number, (line, size) in product(range(1, 7), (("Pb 220.353", 2), ("Cd 228.802", 0.4))):
        sheet.add("CRM-7", line, day(number), sheet.near(size * 800), value := sheet.near(size), sheet.near(1, 0.3))
        sheet.means(analyte=line, date=day(number), value=value)


@layout(VALUES, "Only “1”")
def clinical_qc_log(sheet):
    sheet.head("Run date|Lot|Level|Value|Target mean|Target SD|z|Rule|Operator")
    for number, (level, size) in product(range(1, 11), ((1, 5), (2, 15))):
        value = sheet.near(size)
        sheet.add(
            day(number), 40810 + level, level, value, size, size / 50, round((value / size - 1) * 50, 2), "", "AB"
        )
        if level == 1:
            sheet.means(date=day(number), value=value)


@layout(PAIRS)
def russian_repeatability_chart_form(sheet):
    sheet.head(
        "Объект|Вода питьевая",
        "Анализируемый компонент|Железо",
        "Единица измерения|мг/дм3",
        "Граница предупреждения|0.11",
        "Граница действия|0.15",
        "Номер контрольной процедуры|Результаты параллельных определений||Результат контрольной процедуры|Выводы",
        "|результат 1-го определения|результат 2-го определения||",
    )
    for number in range(1, 11):
        first, second = sheet.near(2), sheet.near(2)
        sheet.add(number, first, second, round(abs(first - second), 3), "")
        sheet.means(first=first, second=second)


@layout(VALUES)
def russian_control_sample_journal(sheet):
    sheet.head(
        "Дата|Объект контроля|Аттестованное значение ОК|Результат анализа|Результат контрольной процедуры|"
        "Норматив контроля|Заключение"
    )
    for number in range(1, 11):
        value = sheet.near(5)
        sheet.add(day(number), "Вода", 5, value, round(value - 5, 3), 0.4, "удовл.")
        sheet.means(date=day(number), value=value)


@layout(DUPLICATES)
def russian_repeatability_journal(sheet):
    sheet.head(
        "Дата|Исполнитель|Идентификационный № пробы|Результаты параллельных определений||Предел повторяемости|"
        "Заключение|Результат контрольного измерения",
        "|||X1|X2|||",
    )
    for number in range(1, 11):
        size = 2 + number % 4
        first, second = sheet.near(size), sheet.near(size)
        sheet.add(day(number), "Орлова", 200 + number, first, second, size / 10, "удовл.", (first + second) / 2)
        sheet.means(first=first, second=second)


@layout(RECOVERIES, "Take “Результат анализа пробы” as “Before the addition”")
def russian_journal_of_additions(sheet):
    sheet.head("Дата|Величина добавки|Результат анализа пробы|Результат анализа пробы с добавкой|Норматив контроля")
    for number in range(1, 9):
        native = sheet.near(2, 0.3)
        sheet.add(day(number), 2.5, native, found := sheet.near(native + 2.5), 0.4)
        sheet.means(added=2.5, native=native, found=found)


@layout(ROUNDS, "Take “Laboratory result xi” as “Own result”", "Take “Nominal value xref” as “Assigned value”")
def nordtest_table_of_rounds(sheet):
    sheet.head("Exercise|Nominal value xref|Laboratory result xi|Bias|sR|Number of labs", "|mg/L|mg/L|%|%|")
    for number, size in enumerate((70, 81, 260, 210, 110, 140), 1):
        own = sheet.near(size)
        sheet.add(f"2025-{number}", size, own, round(100 * (own / size - 1), 1), 8, 30 + number)
        sheet.means(own=own, assigned=size, labs=30 + number)


@layout(PARTICIPANTS)
def round_report_with_marks_and_statistics(sheet):
    sheet.head("lab|method|value|mark|z(targ)|remarks")
    for lab in range(110, 200, 9):
        sheet.add(lab, "D4052", value := sheet.near(840, 0.001), "", round(value - 840, 2), "")
        sheet.means(lab=str(lab), value=value)
    sheet.head("", "|normality|OK", "|n|10", "|outliers|0", "|mean (n)|840.1", "|st.dev. (n)|0.81", "|R(calc.)|2.27")


@layout(PUBLISHED)
def astm_precision_statement(sheet):
    sheet.head("Material|Average|sx|sr|sR|r|R")
    for level, size in zip("ABCD", (40, 80, 130, 200), strict=True):
        within, between = sheet.near(size / 50), sheet.near(size / 30)
        sheet.add(level, size, sheet.near(size / 40), within, between, round(2.8 * within, 2), round(2.8 * between, 2))
        sheet.means(mean=size, repeatability_sd=within, reproducibility_sd=between)


@layout(COMPARED, "Take “plasma.urea” as “This method”", "Take “serum.urea” as “Reference method”")
def r_method_comparison(sheet):
    sheet.head("|serum.urea|plasma.urea")
    for number in range(1, 11):
        reference = sheet.near(5, 0.3)
        sheet.add(number, reference, own := sheet.near(reference))
        sheet.means(own=own, reference=reference)


@layout(REPLICATES)
def clsi_days_and_runs(sheet):
    sheet.head("day|run|result")
    for number, run, _replicate in product(range(1, 7), (1, 2), (1, 2)):
        sheet.add(number, run, value := sheet.near(240))
        sheet.means(run=f"{number}, {run}", value=value)


@layout(READINGS, "Take “Exp. Conc.” as “Reference value”", "Take “Calc. Conc.” as “Result”")
def quantitation_batch_table(sheet):
    sheet.head(
        "Sample|||Atrazine Method|Atrazine Results||", "Name|Type|Acq. Date-Time|Exp. Conc.|RT|Calc. Conc.|Accuracy"
    )
    for number, size in product(range(1, 6), (2, 20)):
        value = sheet.near(size)
        sheet.add(
            f"QC{size}", "QC", f"{day(number)} 10:00", size, sheet.near(6, 0.002), value, round(100 * value / size)
        )
        sheet.means(date=day(number), reference=size, value=value)


@layout(CERTIFIED)
def certificate_of_several_materials(sheet):
    sheet.head("CRM|Certified value (mg/kg)|Expanded uncertainty (mg/kg)|k")
    for material, size in (("RM-1", 2.5), ("RM-2", 11.2), ("RM-3", 48)):
        sheet.add(material, size, size / 20, 2)
        sheet.means(material=material, reference=size, expanded=size / 20)
