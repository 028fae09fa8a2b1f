"""The simulated utility: twelve invented sectors, and what happens to each."""

from datetime import date, datetime

from pipeline.demo.design import Design, PlantedBurst, PlantedSection, PlantedStepTest

STEP_TEST = PlantedStepTest(
    sections=(
        PlantedSection("Ramparts", 5.2, 0.10, datetime(2025, 12, 10, 2, 0), 0, 0.02),
        PlantedSection("Tanneries", 4.1, 0.41, datetime(2025, 12, 10, 2, 20), 3, 0.01),
        PlantedSection("Cloister", 0.6, 0.002, datetime(2025, 12, 10, 2, 41), -1, 0.03),
        PlantedSection("Wool Street", 6.3, 0.08, datetime(2025, 12, 10, 3, 0), -2, 0.48),
        PlantedSection("Fountain Square", 4.8, 0.28, datetime(2025, 12, 10, 3, 21), 4, 0.02),
    ),
    opened_at=datetime(2025, 12, 10, 3, 45),
)

PRESSURE_STEPS = (
    (datetime(2025, 11, 19, 2, 0), 8.0),
    (datetime(2025, 11, 19, 2, 40), 16.0),
    (datetime(2025, 11, 19, 3, 20), 24.0),
    (datetime(2025, 11, 19, 4, 0), 0.0),
)

# fmt: off
DESIGNS = (
    # Old iron mains, and no survey for long.
    Design(
        "Castle", connections=2900, mains_km=27.5, flexible_share=0.15,
        static_m=47, peak_loss_m=6, base_leak_lcd=135, rise_lcd_year=72, years_unsurveyed=1.8,
        surveys=(date(2024, 4, 15),), step_test=STEP_TEST, critical_height_m=11,
    ),
    Design(
        "Harbour", connections=3400, mains_km=38.2, flexible_share=0.45,
        static_m=46, peak_loss_m=5, base_leak_lcd=58, rise_lcd_year=40, years_unsurveyed=0.6,
        surveys=(date(2024, 6, 10), date(2025, 6, 16)), summer_use=0.2,
        open_burst=PlantedBurst(datetime(2025, 12, 26, 17, 30), None, "mains", 9.0),
    ),
    # Far more pressure than its highest street needs.
    Design(
        "Hillside", connections=3100, mains_km=44.6, flexible_share=0.55, n1=1.15,
        static_m=69, peak_loss_m=7, base_leak_lcd=135, rise_lcd_year=62, years_unsurveyed=0.7,
        surveys=(date(2024, 5, 6), date(2025, 4, 7)), critical_height_m=14,
        pressure_steps=PRESSURE_STEPS,
    ),
    Design(
        "Riverside", connections=4200, mains_km=51.3, flexible_share=0.7,
        static_m=58, peak_loss_m=6, base_leak_lcd=88, rise_lcd_year=46, years_unsurveyed=0.2,
        surveys=(date(2024, 10, 14), date(2025, 10, 6)), critical_height_m=6,
        valve_change=(datetime(2025, 3, 11, 10, 0), 14.0),
    ),
    Design(
        "Station", connections=3600, mains_km=35.8, flexible_share=0.4,
        static_m=44, peak_loss_m=5, base_leak_lcd=52, rise_lcd_year=36, years_unsurveyed=0.5,
        surveys=(date(2024, 8, 26), date(2025, 9, 8)), feeds="Northgate",
    ),
    Design(
        "Northgate", connections=1900, mains_km=24.1, flexible_share=0.85,
        static_m=40, peak_loss_m=4, base_leak_lcd=40, rise_lcd_year=24, years_unsurveyed=0.9,
        surveys=(date(2025, 2, 17),), critical_height_m=10,
    ),
    # Gardens are watered on summer nights.
    Design(
        "Orchards", connections=2200, mains_km=41.7, flexible_share=0.9,
        static_m=42, peak_loss_m=5, base_leak_lcd=48, rise_lcd_year=38, years_unsurveyed=0.3,
        surveys=(date(2025, 1, 20),), summer_use=0.25, irrigation_m3h=1.2, critical_height_m=7,
    ),
    Design(
        "Foundry", connections=1600, mains_km=22.4, flexible_share=0.3,
        static_m=50, peak_loss_m=5, base_leak_lcd=92, rise_lcd_year=66, years_unsurveyed=1.0,
        surveys=(date(2024, 9, 16),), factory_m3h=14, summer_use=0.05,
    ),
    Design(
        "Campus", connections=3000, mains_km=29.9, flexible_share=0.65,
        static_m=43, peak_loss_m=4, base_leak_lcd=46, rise_lcd_year=44, years_unsurveyed=0.6,
        surveys=(date(2024, 7, 8), date(2025, 7, 14)), logs_surveys=False, summer_use=0.04,
    ),
    Design(
        "Lakeside", connections=2500, mains_km=36.5, flexible_share=0.8,
        static_m=41, peak_loss_m=4, base_leak_lcd=42, rise_lcd_year=28, years_unsurveyed=0.8,
        surveys=(date(2024, 3, 18), date(2025, 5, 12)), logs_surveys=False, critical_height_m=9,
    ),
    Design(
        "Market", connections=3800, mains_km=33.0, flexible_share=0.25,
        static_m=45, peak_loss_m=6, base_leak_lcd=70, rise_lcd_year=34, years_unsurveyed=0.8,
        surveys=(date(2024, 2, 19), date(2025, 3, 24)), creep_from=date(2025, 9, 15),
        supply_cut=(datetime(2024, 11, 12, 22, 0), datetime(2024, 11, 13, 7, 0)),
    ),
    # No loggers: its bulk meter is read once a month.
    Design(
        "Hamlets", connections=900, mains_km=26.8, flexible_share=0.75,
        static_m=48, peak_loss_m=5, base_leak_lcd=95, rise_lcd_year=34, years_unsurveyed=1.0,
        summer_use=0.15,
    ),
)
# fmt: on

UNLOGGED = "Hamlets"
WITH_CRITICAL_LOGGER = ("Hillside", "Riverside")
WITH_INLET_LOGGER = ("Hillside",)

STUCK_METER = ("Campus", datetime(2025, 2, 4, 14, 0), datetime(2025, 2, 13, 10, 0))
GAP = ("Lakeside", datetime(2024, 10, 7, 9, 0), datetime(2024, 10, 24, 12, 0))
SILENT = ("Lakeside", datetime(2025, 12, 22, 6, 0))
