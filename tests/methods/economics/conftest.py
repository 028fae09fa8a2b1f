import pytest

from pipeline.methods.economics.ell import EllInputs, LeakModel


@pytest.fixture(scope="session")
def model():
    return LeakModel(
        longest_interval_years=5,
        reference_pressure_m=50,
        background_mains_lh_km=20,
        background_connection_lh=1.25,
        uarl_mains=(9.6, 5.8, 2.6),
        uarl_connections=(0.6, 0.04, 0.16),
        uarl_services=(16, 1.9, 7.1),
    )


@pytest.fixture(scope="session")
def sector():
    """Round figures, at the reference pressure. Its economic interval is 1 year."""
    return EllInputs(
        connections=1000,
        mains_km=10,
        service_km=4,
        pressure_m=50,
        n1=1.2,
        nrr_m3_year2=10_000,
        water_per_m3=0.5,
        inspection_per_km=250,
        mains_bursts_per_year=2,
        service_bursts_per_year=10,
        mains_burst_m3=864,
        service_burst_m3=307,
        icf=1,
        supply_hours=24,
    )
