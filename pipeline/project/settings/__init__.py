"""nightflow.toml as typed, frozen values."""

from pydantic import Field, NonNegativeFloat

from pipeline.project.settings.economics import EconomicSettings
from pipeline.project.settings.exports import COPY_MARK, ExportRule, rule_for, typed_rule
from pipeline.project.settings.field import FieldSettings
from pipeline.project.settings.night import NightSettings, Quality
from pipeline.project.settings.nrr import Alarms, Nrr
from pipeline.project.settings.operation import OperationSettings
from pipeline.project.settings.report import Report
from pipeline.project.settings.section import CountryCode, LanguageCode, Section, ZoneName
from pipeline.project.settings.sources import DAY_FILE, Sources


class Store(Section):
    wait_seconds: NonNegativeFloat = Field(
        30, description="How long to wait for another run, or a program that holds the store."
    )
    settle_seconds: float = Field(
        2, ge=0, le=600, description="How long a new export must rest unchanged before it is read."
    )
    memory_mb: int = Field(600, ge=200, description="The memory that DuckDB may use in a run.")
    workers: int | None = Field(
        None, ge=1, le=60, description="Processes that share large jobs; one a core, up to 4."
    )


class Settings(OperationSettings, FieldSettings, EconomicSettings):
    timezone: ZoneName = Field(description="The utility's clock. Exports are on it by default.")
    name: str = Field("", description="The utility's name, for the report.")
    currency: str = Field("EUR", description="The currency of all costs.")
    language: LanguageCode = Field(
        "en",
        description="The language of the reports, the terminal and notifications: `en`, `es`, "
        "or another that has a catalogue.",
    )
    country: CountryCode | None = Field(
        None, description="Whose public holidays and weekends apply, as in ES or ES-MD."
    )
    simulated: bool = Field(False, description="Marks every result as made from simulated data.")
    night: NightSettings = NightSettings()
    quality: Quality = Quality()
    exports: tuple[ExportRule, ...] = ()
    sources: Sources = ()
    nrr: Nrr = Nrr()
    alarms: Alarms = Alarms()
    report: Report = Report()
    store: Store = Store()

    def rule_for(self, name: str) -> ExportRule:
        """How a file under inbox/ is read. What was pulled from a database has a known form."""
        folder, _, own_name = name.partition("/")
        for source in self.sources:
            if source.name == folder and source.query and DAY_FILE.fullmatch(own_name):
                return typed_rule(rule_for(name, self.exports), source.time_column)
        return rule_for(name, self.exports)

    def pulled_original(self, name: str) -> str | None:
        """The file of which this one is an earlier content, if a pull kept it as `name (1).csv`."""
        is_pulled = any(name.startswith(f"{source.name}/") for source in self.sources)
        return COPY_MARK.sub("", name) if is_pulled and COPY_MARK.search(name) else None
