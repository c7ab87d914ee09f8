"""The quantities that wastegas reads from yearbooks, each in its base unit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Indicator:
    code: str
    unit: str
    name: str
    name_en: str
    aliases: tuple[str, ...] = ()


INDICATORS = {
    indicator.code: indicator
    for indicator in (
        Indicator("msw_collected", "t", "生活垃圾清运量", "Municipal waste collected"),
        Indicator("msw_treated", "t", "生活垃圾无害化处理量", "Municipal waste treated"),
        Indicator("msw_landfilled", "t", "生活垃圾卫生填埋无害化处理量", "Municipal waste landfilled"),
        Indicator("msw_incinerated", "t", "生活垃圾焚烧无害化处理量", "Municipal waste incinerated"),
        Indicator("msw_composted", "t", "生活垃圾堆肥无害化处理量", "Municipal waste composted"),
        Indicator("dry_sludge", "t", "干污泥产生量", "Dry sludge produced"),
        Indicator("domestic_cod", "t", "生活污水化学需氧量", "Domestic COD"),
        Indicator("ch4_recovered", "t", "填埋气甲烷回收量", "Landfill methane recovered"),
        Indicator("population", "person", "年末常住人口", "Population"),
        Indicator("urban_population", "person", "城镇人口", "Urban population"),
        Indicator("urban_sewage", "m3", "城市污水排放量", "Urban sewage discharged"),
        Indicator("gas_consumption", "m3", "天然气消费量", "Natural gas consumption"),
        Indicator("household_gas_consumption", "m3", "生活天然气消费量", "Household gas consumption"),
        Indicator("city_gas_supply", "m3", "天然气供气总量", "City gas supply"),
    )
}
