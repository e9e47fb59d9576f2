"""Simulated tensile tests, as machines export them. The steel is a closed form, so its figures are known."""

from dataclasses import dataclass, replace

import numpy as np

from rebarscan.forces.tensile_record import record_of
from rebarscan.forces.tensile_test import tested_steel
from rebarscan.reading.tables.sheets import parse_sheets
from rebarscan.reading.tensile import Said, Specimen, parse_tensile_test

MODULUS, DIAMETER, GAUGE, FREE_LENGTH = 200_000, 12, 100, 320
AREA = np.pi * DIAMETER**2 / 4


@dataclass(frozen=True)
class Pull:
    fy: float = 540
    fu: float = 650
    plateau: float = 0.021  # where it ends; 0 for cold-worked steel
    agt: float = 0.11
    rows: int = 1500
    noise: float = 0.3  # MPa; the strain's is a hundred-thousandth of that
    slack: float = 0  # strain that the first tenth of the load takes up
    upper_yield: float = 0  # over f_y
    loop_at: float = 0
    dip_at: float = 0
    off_at: float = 1  # the strain at which the extensometer comes off
    stop_at: float = 1
    seed: int = 0

    def stress_at(self, plastic):
        top = self.agt - self.fu / MODULUS
        if self.plateau:  # a sine up to the peak, so neither our simulator's parabola nor its power law
            share = np.clip((plastic - self.plateau) / (top - self.plateau), 0, 1)
            stress = self.fy + (self.fu - self.fy) * np.sin(np.pi / 2 * share)
        else:
            shape = np.sin(np.pi / 2 * np.minimum(np.r_[plastic, 0.002] / top, 1) ** 0.3)
            stress = self.fu - (self.fu - self.fy) * (1 - shape[:-1]) / (1 - shape[-1])
            stress = np.maximum(stress, 0.6 * self.fu)
        stress = stress + self.upper_yield * self.fy * np.exp(-plastic / 3e-4)
        return stress - 0.15 * self.fu * (np.maximum(plastic - top, 0) / (0.3 * top)) ** 2

    def readings(self):
        """Stress, the extensometer's strain, and the crosshead's travel."""
        draw, slow = np.random.default_rng(self.seed), self.rows // 5
        plastic = np.r_[np.zeros(slow), np.linspace(0, 1.3 * self.agt, self.rows - slow)]
        stress = self.stress_at(plastic) * np.minimum(np.arange(self.rows) / slow, 1)
        plastic, stress = plastic[plastic < self.stop_at], stress[plastic < self.stop_at]
        if self.loop_at:
            at, down = np.searchsorted(plastic, self.loop_at), np.abs(np.linspace(-0.95, 0.95, slow)) + 0.03
            plastic = np.insert(plastic, at, plastic[at] + 2e-4 * np.sin(np.linspace(2 * np.pi, 0, slow)) * (1 - down))
            stress = np.insert(stress, at, stress[at] * down)
        if self.dip_at:
            stress[np.searchsorted(plastic, self.dip_at) + np.arange(self.rows // 500 + 1)] *= 0.88
        taken_up = self.slack * (1 - np.exp(-np.maximum.accumulate(stress) / (0.04 * self.fu)))
        strain = plastic + stress / MODULUS + taken_up
        travel = strain * FREE_LENGTH + stress * AREA / 30_000 + 40 * taken_up
        if (off := np.maximum.accumulate(strain) > self.off_at).any():
            strain[off] = strain[off.argmax()]
        errors = draw.normal(0, self.noise, (3, len(stress))) * [[1], [1e-5], [0.005]]
        return np.array([stress, strain, travel]) + errors

    def but(self, **changes):
        return replace(self, **changes)


def _rows(columns, separator, decimal=".", quote=""):
    cells = (
        separator.join(f"{quote}{value:.5f}{quote}".replace(".", decimal) for value in row)
        for row in np.transpose(columns)
    )
    return "\r\n".join(cells) + "\r\n"


def plain(stress, strain, travel):
    return ("strain_percent,stress_MPa\n" + _rows([100 * strain, stress], ",")).encode()


def with_results(stress, strain, travel):
    head = (
        "Results Table 1\n,Maximum Force,Tensile stress at Yield,Tensile strain at Break\n,(kN),(MPa),(%)\n"
        '"1","73.5","540","14"\nMean,73.5,540,14\n\n'
        "Time,Displacement,Force,Tensile strain (Displacement),Tensile stress,Tensile strain (Strain 1)\n"
        "(s),(mm),(kN),(%),(MPa),(mm/mm)\n"
    )
    columns = [np.arange(len(stress)), travel, stress * AREA / 1000, 100 * travel / FREE_LENGTH, stress, strain]
    return (head + _rows(columns, ",", quote='"')).encode()


def german(stress, strain, travel):
    head = (
        f'"Prüfnorm";"DIN EN ISO 6892-1"\n"Probendurchmesser";{DIAMETER},0;"mm"\n"Durchmesser nach Bruch";8,1;"mm"\n'
        f'"Messlänge Standardweg";{GAUGE};"mm"\n"Vorkraft";2;"MPa"\n'
        '"Prüfzeit";"Standardkraft";"Traversenweg absolut";"Standardweg";"Breitenänderung"\n"s";"N";"mm";"mm";"mm"\n'
    )
    columns = [np.arange(len(stress)), stress * AREA, 412 + travel, strain * GAUGE, -6 * strain]
    return (head + _rows(columns, ";", ",")).encode("cp1252")


def buffered(stress, strain, travel):
    """In inches and pounds, with its headings again for each buffer, and a crosshead that counts downwards."""
    head = "\nData Acquisition\t\t\tTime:\t31.2\tSec\nAxial Displacement\tAxial Force\tAxial Strain\nin\tlbf\tin/in\n"
    columns = np.array([-travel / 25.4, stress * AREA / 4.448222, strain])
    parts = (head + _rows(part, "\t") for part in np.array_split(columns, 3, axis=1))
    return (f"Area: {AREA / 645.16:.5f} in^2\n" + "".join(parts)).encode("utf-16")


def spaced(stress, strain, travel):
    return ("# Stress [ksi]  Strain [µm/m]\n" + _rows([stress / 6.894757, 1e6 * strain], "   ")).encode()


def true_values(stress, strain, travel):
    return ("True strain;True stress (N/mm²)\n" + _rows([np.log1p(strain), stress * (1 + strain)], ";")).encode()


def travel_only(stress, strain, travel):
    return ("Stroke (mm),Load (kN)\n" + _rows([travel, stress * AREA / 1000], ",")).encode()


STYLES = (plain, with_results, german, buffered, spaced, true_values)


def read(data, area=None, gauge=None, bar=None, **said):
    """The test's figures, and the codes of its notices other than the note on its columns."""
    record = record_of(parse_tensile_test(parse_sheets(data), Said(**said)), Specimen(area, gauge), Specimen(bar))
    _, test, notices = tested_steel(record, MODULUS)
    return test, {each.code for each in notices} - {"columns_used"}
