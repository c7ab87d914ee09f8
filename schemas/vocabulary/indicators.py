"""The quantities that wastegas reads from yearbooks, each in its base unit. Spellings: headings.csv."""

from dataclasses import dataclass

from schemas.vocabulary.units import Unit


@dataclass(frozen=True)
class Indicator:
    code: str
    unit: str
    name: str
    name_en: str
    also_in: str | None = None
    """Another base unit that counts one for one: a tonne of sewage is a cubic metre."""

    @property
    def adds_up(self) -> bool:
        """A rate of a whole is not the sum of its parts' rates."""
        return self.unit != "fraction"

    def takes(self, unit: Unit) -> bool:
        return unit.base in (self.unit, self.also_in)


# What a substitution ratio can be set against.
BASES = ("gas_consumption", "household_gas_consumption", "city_gas_supply")
INDICATORS = {
    indicator.code: indicator
    for indicator in (
        Indicator("msw_collected", "t", "生活垃圾清运量", "Municipal waste collected"),
        Indicator("msw_treated", "t", "生活垃圾无害化处理量", "Municipal waste treated"),
        Indicator("msw_landfilled", "t", "生活垃圾卫生填埋无害化处理量", "Municipal waste landfilled"),
        Indicator("msw_incinerated", "t", "生活垃圾焚烧无害化处理量", "Municipal waste incinerated"),
        Indicator("msw_composted", "t", "生活垃圾堆肥无害化处理量", "Municipal waste composted"),
        Indicator("msw_biological", "t", "生活垃圾生物处理量", "Municipal waste treated biologically"),
        Indicator("hazardous_incinerated", "t", "危险废物焚烧量", "Hazardous waste incinerated"),
        Indicator("medical_incinerated", "t", "医疗废物焚烧量", "Medical waste incinerated"),
        Indicator("sludge_incinerated", "t", "污泥焚烧量", "Sewage sludge incinerated"),
        Indicator("dry_sludge", "t", "干污泥产生量", "Dry sludge produced"),
        Indicator("domestic_cod", "t", "生活污水化学需氧量产生量", "Domestic COD before treatment"),
        Indicator("domestic_cod_discharged", "t", "生活污水化学需氧量排放量", "Domestic COD discharged"),
        Indicator("industrial_cod", "t", "工业废水化学需氧量产生量", "Industrial COD before treatment"),
        Indicator("industrial_cod_removed", "t", "工业废水化学需氧量去除量", "Industrial COD removed"),
        Indicator("industrial_cod_discharged", "t", "工业废水化学需氧量排放量", "Industrial COD discharged"),
        Indicator("ch4_recovered", "t", "填埋气甲烷回收量", "Landfill methane recovered"),
        Indicator("population", "person", "年末常住人口", "Population"),
        Indicator("urban_population", "person", "城镇人口", "Urban population"),
        Indicator("urban_share", "fraction", "城镇人口比重", "Urban share of the population"),
        Indicator("urban_sewage", "m3", "城市污水排放量", "Urban sewage discharged", also_in="t"),
        Indicator("sewage_treated", "m3", "城市污水处理总量", "Urban sewage treated", also_in="t"),
        Indicator("sewage_treatment_rate", "fraction", "城市污水处理率", "Urban sewage treatment rate"),
        Indicator("gas_consumption", "m3", "天然气消费量", "Natural gas consumption"),
        Indicator("household_gas_consumption", "m3", "生活天然气消费量", "Household gas consumption"),
        Indicator("city_gas_supply", "m3", "天然气供气总量", "City gas supply"),
    )
}
