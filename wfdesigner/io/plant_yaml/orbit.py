"""A cable from the library of NREL's ORBIT. Its array CSV is an ordinary site table."""

from wfdesigner.io.reading.findings import CableEntry, Findings
from wfdesigner.io.reading.plain_yaml import Branch


def is_orbit_cable(root: Branch) -> bool:
    return bool({"current_capacity", "cost_per_km"} & set(root.names))


def read_orbit_cable(root: Branch) -> Findings:
    """ORBIT's units are ohm/km, nF/km, mH/km, A, kV and US dollars per km of three-core cable."""
    if "DC" in root["cable_type"].text.upper():
        raise root.fault("it is a direct-current cable, and the collector grid is AC. Choose an HVAC cable.")
    fields = {
        "name": root["name"].text or root.subject.path[0].rpartition(".")[0],
        "ampacity_a": root["current_capacity"].number(),
        "price_per_m": root["cost_per_km"].number() / 1e3,
        "resistance_ohm_per_km": root["ac_resistance"].number(),
        "inductance_mh_per_km": root["inductance"].optional_number(),
        "capacitance_nf_per_km": root["capacitance"].optional_number(),
        "section_mm2": root["conductor_size"].optional_number(),
        "rated_voltage_kv": root["rated_voltage"].optional_number(),
        "cables_per_circuit": 1,
    }
    return Findings(
        root.subject,
        cables=[CableEntry(root.place, fields)],
        currency="USD",
        voltage_kv=root["rated_voltage"].optional_number(),
        frequency_hz=root["line_frequency"].optional_number(),
    )
